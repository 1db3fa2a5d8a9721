import { OctagonX } from "lucide-preact";
import { type ComponentChildren, createContext } from "preact";
import { useContext } from "preact/hooks";
import { Button } from "../controls/Button";
import { Stepper } from "../controls/Stepper";
import { KMH_PER_MPS } from "../geometry/units";
import type { Hint } from "../guidance/hint";
import { STANDING_MPS, type Station } from "../station/station";
import { phaseOf } from "./phases";
import type { SpeedLimit } from "./speedLimit";
import "./statusStrip.css";

const SLOW_LOOP_S = 1;

interface Props {
  station: Station;
}

/** Sets the watched vehicle's cells apart from those of a replay above them. */
export const LabelPrefix = createContext("");

export function Cell(props: { title: string; class: string; children: ComponentChildren }) {
  return (
    <section
      class={`status-cell ${props.class}`}
      aria-label={useContext(LabelPrefix) + props.title}
    >
      <h2 class="caption">{props.title}</h2>
      <div class="status-value">{props.children}</div>
    </section>
  );
}

/** Null while stale: an old number would pass for a current one. */
const currentState = (station: Station) =>
  station.stale.value ? null : station.picture.value?.state.value;

export function Speed({ station }: Props) {
  const speedMps = currentState(station)?.speed_mps;
  return (
    <Cell title="Speed" class="status-speed">
      <strong>
        {speedMps === undefined ? "–" : (Math.abs(speedMps) * KMH_PER_MPS).toFixed(1)}
      </strong>
      <span class="soft">km/h</span>
      {(speedMps ?? 0) < -STANDING_MPS && <abbr title="Reversing">R</abbr>}
    </Cell>
  );
}

export function Limit({ station, speedLimit }: Props & { speedLimit: SpeedLimit }) {
  const wish = speedLimit.wish.value;
  const limitMps = speedLimit.shownMps.value;
  const shown = limitMps === undefined ? "–" : Number((limitMps * KMH_PER_MPS).toFixed(1));
  if (!station.mayOperate.value)
    return (
      <Cell title="Limit" class="status-limit">
        {shown}
      </Cell>
    );
  return (
    <Cell title="Limit" class="status-limit">
      <Stepper
        less="Lower the speed limit"
        more="Raise the speed limit"
        keys={["PageDown", "PageUp"]}
        disabled={limitMps === undefined || !station.mayCommand.value}
        onStep={(step) => speedLimit.step(step)}
      >
        {shown}
        {wish && "…"}
      </Stepper>
    </Cell>
  );
}

export function LoopAge({ station }: Props) {
  const ageS = currentState(station)?.loop_age_s ?? null;
  const slow = ageS !== null && ageS > SLOW_LOOP_S;
  return (
    <Cell title="Loop age" class="status-loop">
      <span data-tone={slow ? "caution" : undefined}>
        {ageS === null ? "–" : `${Math.round(ageS * 100) * 10} ms`}
      </span>
      {slow && <small data-tone="caution">slow</small>}
    </Cell>
  );
}

function linkTrouble(station: Station): string | null {
  const summary = station.summary.value;
  if (station.connection.status.value !== "online") return "No tower";
  if (!summary) return "No vehicle";
  if (!summary.online) return "Lost";
  return station.stale.value ? "Stalled" : null;
}

export function Link({ station }: Props) {
  const trouble = linkTrouble(station);
  const { rtt_ms = null, uplink_kbit_s = 0 } = station.summary.value ?? {};
  return (
    <Cell title="Link" class="status-link">
      {trouble ? (
        <span data-tone="caution">{trouble}</span>
      ) : (
        <>
          {rtt_ms === null ? "–" : `${Math.round(rtt_ms / 10) * 10} ms`}
          <small class="soft">{Math.round(uplink_kbit_s)} kbit/s</small>
        </>
      )}
    </Cell>
  );
}

export function Control({ station }: Props) {
  const lease = station.lease.value;
  const away = lease?.holder && station.summary.value?.holder_away ? " (away)" : "";
  return (
    <Cell title="Control" class="status-control">
      <span class="status-holder">{lease?.yours ? "You" : (lease?.holder ?? "Nobody") + away}</span>
    </Cell>
  );
}

export function Activity({ station }: Props) {
  const state = currentState(station);
  const calling = Boolean(station.call.value ?? station.latest("help")?.request);
  const phase: Hint = state ? phaseOf(state.phase, calling) : { text: "Unknown" };
  const moving = Math.abs(state?.speed_mps ?? 0) > STANDING_MPS;
  // The vehicle says that it waits for an operator even when it has one, or wants none.
  const obvious =
    state?.reason?.code === "not_engaged" && (!calling || station.lease.value?.holder);
  const reason = obvious || state?.reason?.text === phase.text ? null : state?.reason?.text;
  const motion = station.picture.value?.latched.value ? "Braking" : "Driving";
  const text = reason ?? (state && (moving ? motion : "Standing"));
  return (
    <section
      class="status-cell status-activity"
      aria-label={`${useContext(LabelPrefix)}Vehicle status`}
    >
      <h2 class="caption">
        <span data-tone={phase.tone}>{phase.text}</span>
        {state?.gate_rule && (
          <span data-tone="caution"> · Safety gate: {state.gate_rule.replaceAll("_", " ")}</span>
        )}
      </h2>
      <div class="status-value" title={text ?? undefined}>
        <p>{text ?? "No current data"}</p>
      </div>
    </section>
  );
}

/** Where other vehicles are on the screen too, it is `named` for the one that it stops. */
export function StopButton({ station, named }: Props & { named?: boolean }) {
  return (
    <Button class="stop-button" shortcut="Space" onPress={() => station.emergencyStop()}>
      <OctagonX size={26} aria-hidden="true" />
      <span class="stop-words">
        {station.stopping.value ? "Sending…" : "STOP"}
        {named && <small aria-hidden="true">{station.watching.value}</small>}
      </span>
    </Button>
  );
}
