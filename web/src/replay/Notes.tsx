import { useComputed } from "@preact/signals";
import { Button } from "../controls/Button";
import type { CommandLog, Sent } from "./commandLog";
import type { DriveDetail } from "./drives";
import type { Player } from "./player";
import { clockOf, distanceOf, modesOf, originOf, outcomeOf, toneOf } from "./words";

function Fact({ name, children, tone }: { name: string; children: string; tone?: string }) {
  if (!children) return null;
  return (
    <div>
      <dt class="soft">{name}</dt>
      <dd data-tone={tone}>{children}</dd>
    </div>
  );
}

function Incidents({ player, drive: { marks } }: { player: Player; drive: DriveDetail }) {
  const passed = useComputed(
    () => player.drive.value?.marks.filter(({ at_s }) => at_s <= player.timeS.value).length ?? 0,
  );
  return (
    <section aria-label="Incidents">
      <h3 class="caption">Incidents · {marks.length}</h3>
      <ul class="replay-incidents">
        {marks.map(({ at_s, kind, text }, index) => (
          <li key={`${at_s}/${kind}`} aria-current={index === passed.value - 1}>
            <Button class="replay-incident" onPress={() => player.seekBefore(at_s)}>
              <strong data-tone={toneOf(kind)}>{clockOf(at_s, true)}</strong> <span>{text}</span>
            </Button>
          </li>
        ))}
      </ul>
    </section>
  );
}

function Answer({ refusal }: Pick<Sent, "refusal">) {
  if (refusal) return <span data-tone="caution">Refused: {refusal.text}</span>;
  return <span>{refusal === null ? "Accepted" : "No answer yet"}</span>;
}

function Commands({ log }: { log: CommandLog }) {
  return (
    <section aria-label="Commands">
      <h3 class="caption">Commands</h3>
      <dl>
        <Fact name="Stick">{log.stick.value}</Fact>
        <Fact name="Actuators">{log.actuation.value}</Fact>
      </dl>
      <ul class="replay-commands">
        {log.intents.value.map(({ id, atS, text, operator, refusal }) => (
          <li key={id}>
            <span class="soft">{clockOf(atS, true)}</span> {text}
            <p class="soft">
              {operator && `${operator} · `}
              <Answer refusal={refusal} />
            </p>
          </li>
        ))}
      </ul>
    </section>
  );
}

export function Notes(props: { player: Player; drive: DriveDetail; log: CommandLog }) {
  const { drive } = props;
  const outcome = outcomeOf(drive);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and may hold no control
    <div class="side-bar replay-notes" tabIndex={0}>
      <section aria-label="Summary">
        <dl>
          <Fact name="Mission">{drive.mission ?? ""}</Fact>
          <Fact name="Operators">{drive.operators.join(", ")}</Fact>
          <Fact name="Modes">{modesOf(drive)}</Fact>
          <Fact name="Distance">{distanceOf(drive.distance_m)}</Fact>
          <Fact name="Outcome" tone={outcome.tone}>
            {outcome.text}
          </Fact>
          <Fact name="Origin">{originOf(drive)}</Fact>
        </dl>
      </section>
      <Incidents player={props.player} drive={drive} />
      <Commands log={props.log} />
    </div>
  );
}
