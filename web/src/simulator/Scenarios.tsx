import { RotateCcw } from "lucide-preact";
import { Button } from "../controls/Button";
import type { Station } from "../station/station";
import "./simulator.css";

/** Buttons and not a select, whose open menu would swallow the Space that stops the vehicle. */
export function Scenarios({ station }: { station: Station }) {
  const hello = station.picture.value?.hello;
  if (!hello?.scenarios.length) return null;
  return (
    <section class="simulator-panel" aria-label="Scenario">
      <h2 class="caption">Scenario</h2>
      <ul class="scenario-list">
        {hello.scenarios.map(({ id, title }) => (
          <li key={id}>
            <Button
              class="button scenario"
              pressed={id === hello.scenario}
              disabled={!station.mayCommand.value}
              onPress={() => station.command({ type: "load_scenario", scenario: id })}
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
    </section>
  );
}
