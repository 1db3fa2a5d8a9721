import { useSignal } from "@preact/signals";
import { Play, Unplug } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { Button } from "../controls/Button";
import { Fold } from "../controls/Fold";
import type { LinkShape } from "../protocol";
import type { Station } from "../station/station";
import { matches, PRESETS } from "./presets";
import "./simulator.css";

const UNSHAPED: LinkShape = {
  rtt_ms: 0,
  jitter_ms: 0,
  uplink_kbit_s: null,
  downlink_kbit_s: null,
  trace: null,
  cut: false,
};
const SLIDERS = [
  { field: "rtt_ms", label: "Delay", max: 2000, step: 10 },
  { field: "jitter_ms", label: "Jitter", max: 500, step: 10 },
] as const;
const LIMITS = [
  { field: "uplink_kbit_s", label: "Up" },
  { field: "downlink_kbit_s", label: "Down" },
] as const;
/** A limit's slider has these stops, and one more for none. */
const STOPS_KBIT_S = [
  50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2500, 5000, 10_000, 20_000, 50_000,
];
/** The tower's fleet summary has caught up with a change by then. */
const ECHO_MS = 1500;

function stopOf(kbitS: number | null): number {
  const stop = STOPS_KBIT_S.findIndex((each) => kbitS !== null && each >= kbitS);
  return stop < 0 ? STOPS_KBIT_S.length : stop;
}

function rateText(kbitS: number | null): string {
  if (kbitS === null) return "No limit";
  return kbitS < 1000 ? `${kbitS} kbit/s` : `${kbitS / 1000} Mbit/s`;
}

export function LinkShaper({ station, open }: { station: Station; open: boolean }) {
  const wish = useSignal<LinkShape | null>(null);
  useEffect(() => {
    const timer = setTimeout(() => {
      wish.value = null;
    }, ECHO_MS);
    return () => clearTimeout(timer);
  }, [wish.value]);
  if (!station.shaping.value || !station.summary.value) return null;

  const shape = wish.value ?? station.summary.value.shape ?? UNSHAPED;
  const change = (part: Partial<LinkShape>) => {
    wish.value = { ...shape, ...part };
    station.shapeLink(wish.value);
  };
  return (
    <Fold class="simulator-panel" label="Simulated link" usuallyOpen={open}>
      <fieldset disabled={!station.mayCommand.value}>
        <div class="link-presets">
          {Object.entries(PRESETS).map(([name, preset]) => (
            <Button
              key={name}
              class="button outlined"
              pressed={matches(shape, preset)}
              onPress={() =>
                change(
                  matches(shape, preset)
                    ? { ...UNSHAPED, cut: shape.cut, trace: shape.trace }
                    : preset,
                )
              }
            >
              {name}
            </Button>
          ))}
          {station.traces.value.map((trace) => (
            <Button
              key={trace}
              class="button outlined link-trace"
              icon={Play}
              pressed={shape.trace === trace}
              onPress={() => change({ trace: shape.trace === trace ? null : trace })}
            >
              <span>{trace}</span>
            </Button>
          ))}
        </div>
        {SLIDERS.map(({ field, label, max, step }) => (
          <label key={field} class="link-slider">
            {label}
            <input
              type="range"
              max={Math.max(max, shape[field])}
              step={step}
              value={shape[field]}
              onInput={(event) => change({ [field]: event.currentTarget.valueAsNumber })}
            />
            <span class="link-value">{shape[field]} ms</span>
          </label>
        ))}
        {LIMITS.map(({ field, label }) => (
          <label key={field} class="link-slider">
            {label}
            <input
              type="range"
              max={STOPS_KBIT_S.length}
              value={stopOf(shape[field])}
              aria-valuetext={rateText(shape[field])}
              onInput={(event) =>
                change({ [field]: STOPS_KBIT_S[event.currentTarget.valueAsNumber] ?? null })
              }
            />
            <span class="link-value">{rateText(shape[field])}</span>
          </label>
        ))}
        <Button
          class="button outlined link-cut"
          icon={Unplug}
          onPress={() => change({ cut: !shape.cut })}
        >
          {shape.cut ? "Restore the link" : "Cut the link"}
        </Button>
      </fieldset>
    </Fold>
  );
}
