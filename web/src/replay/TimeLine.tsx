import { Pause, Play, SkipBack, SkipForward } from "lucide-preact";
import { Button } from "../controls/Button";
import { Stepper } from "../controls/Stepper";
import type { Player } from "./player";
import { clockOf, toneOf } from "./words";

function Slider({ player }: { player: Player }) {
  const [timeS, durationS] = [player.timeS.value, player.durationS.value];
  return (
    <input
      type="range"
      aria-label="Time"
      aria-valuetext={`${clockOf(timeS)} of ${clockOf(durationS)}`}
      max={durationS}
      step="any"
      value={timeS}
      onInput={({ currentTarget }) => player.seek(currentTarget.valueAsNumber)}
      onPointerUp={({ currentTarget }) => currentTarget.blur()}
    />
  );
}

function Clock({ player }: { player: Player }) {
  return (
    <span class="replay-clock" data-seeking={player.seeking.value}>
      <strong>{clockOf(player.timeS.value, true)}</strong>
      <span class="soft"> / {clockOf(player.durationS.value)}</span>
    </span>
  );
}

export function TimeLine({ player }: { player: Player }) {
  const [playing, marks] = [player.playing.value, player.drive.value?.marks ?? []];
  return (
    <section class="time-line" aria-label="Time line">
      <Button
        class="button primary"
        icon={playing ? Pause : Play}
        shortcut="K"
        onPress={() => player.toggle()}
      >
        {playing ? "Pause" : "Play"}
      </Button>
      <Button
        icon={SkipBack}
        label="Previous incident"
        shortcut="B"
        disabled={!marks.length}
        onPress={() => player.seekIncident(-1)}
      />
      <Button
        icon={SkipForward}
        label="Next incident"
        shortcut="N"
        disabled={!marks.length}
        onPress={() => player.seekIncident(1)}
      />
      <Clock player={player} />
      <div class="time-track">
        <div class="time-marks" aria-hidden="true">
          {marks.map(({ at_s, kind, text }) => (
            <span
              key={`${at_s}/${kind}`}
              data-tone={toneOf(kind)}
              title={`${clockOf(at_s, true)} ${text}`}
              style={{ left: `${(100 * at_s) / (player.durationS.value || 1)}%` }}
            />
          ))}
        </div>
        <Slider player={player} />
      </div>
      <Stepper
        disabled={false}
        less="Slower"
        more="Faster"
        keys={["[", "]"]}
        onStep={(by) => player.changeSpeed(by)}
      >
        {player.speed.value}×
      </Stepper>
    </section>
  );
}
