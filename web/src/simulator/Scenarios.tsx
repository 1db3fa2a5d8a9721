import { MapPin, RotateCcw } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import { Button } from "../controls/Button";
import { Fold } from "../controls/Fold";
import type { Station } from "../station/station";
import type { StartMover } from "./startMover";
import "./simulator.css";

/** Buttons and not a select, whose open menu would swallow the Space that stops the vehicle. */
export function Scenarios(props: { station: Station; startMover: StartMover; open: boolean }) {
  const { station, startMover } = props;
  const hello = station.picture.value?.hello;
  const list = useRef<HTMLUListElement>(null);
  useEffect(() => {
    list.current?.querySelector("[aria-pressed=true]")?.scrollIntoView({ block: "nearest" });
  }, [hello?.scenario]);
  if (!hello?.scenarios.length) return null;
  return (
    <Fold
      class="simulator-panel"
      label="Scenario"
      title={`Scenarios · ${hello.scenarios.length}`}
      usuallyOpen={props.open}
    >
      <ul ref={list} class="scenario-list">
        {hello.scenarios.map(({ id, title }) => (
          <li key={id}>
            <Button
              class="button scenario"
              pressed={id === hello.scenario}
              disabled={!station.mayCommand.value}
              onPress={() => station.command({ type: "load_scenario", scenario: id, start: null })}
            >
              <span title={title}>{title}</span>
              {id === hello.scenario && (
                <small>
                  <RotateCcw size={13} aria-hidden="true" /> Restart
                </small>
              )}
            </Button>
          </li>
        ))}
      </ul>
      <Button
        class="button move-start"
        icon={MapPin}
        pressed={startMover.active.value}
        disabled={!station.mayCommand.value && !startMover.active.value}
        onPress={() => startMover.toggle()}
      >
        Move the start
      </Button>
    </Fold>
  );
}
