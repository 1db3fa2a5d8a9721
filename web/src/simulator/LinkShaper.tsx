import { useSignal } from "@preact/signals";
import { Unplug } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { Button } from "../controls/Button";
import type { LinkShape } from "../protocol";
import type { Station } from "../station/station";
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
  { field: "rtt_ms", label: "Delay", max: 2000, step: 50 },
  { field: "jitter_ms", label: "Jitter", max: 500, step: 10 },
] as const;
/** The tower's fleet summary has caught up with a change by then. */
const ECHO_MS = 1500;

export function LinkShaper({ station }: { station: Station }) {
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
    <section class="simulator-panel" aria-label="Simulated link">
      <h2 class="caption">Simulated link</h2>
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
      <Button
        class="button outlined link-cut"
        icon={Unplug}
        onPress={() => change({ cut: !shape.cut })}
      >
        {shape.cut ? "Restore the link" : "Cut the link"}
      </Button>
    </section>
  );
}
