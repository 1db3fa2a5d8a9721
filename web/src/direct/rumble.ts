import { computed, effect } from "@preact/signals";
import type { ModeContext } from "../modes/drivingMode";
import { nowS } from "../station/clock";

/** An intervention that comes and goes would otherwise be one long buzz. */
const SPACING_S = 1;

/** Shakes the pad whenever the vehicle begins to overrule the operator more. Returns how to stop. */
export function rumbleOnIntervention({ station, input }: ModeContext): () => void {
  const gravity = computed(() => {
    const picture = station.picture.value;
    if (picture?.latched.value) return 3;
    if (!station.latest("direct_state")?.intervening) return 0;
    return picture?.state.value?.gate_rule ? 2 : 1;
  });
  let before = gravity.peek();
  let last = { atS: Number.NEGATIVE_INFINITY, gravity: 0 };
  return effect(() => {
    const now = { atS: nowS(), gravity: gravity.value };
    const isNews = now.gravity > last.gravity || now.atS - last.atS > SPACING_S;
    if (now.gravity > before && isNews && station.inControl.peek()) {
      input.pads.rumble();
      last = now;
    }
    before = now.gravity;
  });
}
