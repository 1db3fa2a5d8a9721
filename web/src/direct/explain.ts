import { KMH_PER_MPS } from "../geometry/units";
import type { Hint } from "../guidance/hint";
import type { ModeContext } from "../modes/drivingMode";
import type { DirectState, VehicleState } from "../protocol";

/** The loop's age wavers, and a limit this close to the one that was set is not worth a warning. */
const NOTICEABLE = 0.95;

export const kmh = (mps: number) => {
  const value = Math.abs(mps) * KMH_PER_MPS;
  return value.toFixed(value < 9.95 ? 1 : 0);
};

export function limitWarning(state: VehicleState, direct: DirectState): string | null {
  if (direct.adapted_limit_mps >= NOTICEABLE * state.speed_limit_mps) return null;
  return `Slow link: ${kmh(direct.adapted_limit_mps)} km/h at most`;
}

/** Why the vehicle is not doing what it was asked, if it is not. */
export function why(state: VehicleState, direct: DirectState): Hint {
  if (state.reason) {
    const tone = state.gate_rule ? "danger" : direct.intervening ? "caution" : undefined;
    return { text: state.reason.text, tone };
  }
  if (state.driving_mode !== "direct") return { text: "Carrying on with the earlier mode" };
  if (limitWarning(state, direct) && direct.asked_speed_mps > direct.adapted_limit_mps) {
    return { text: "Keeping to the limit for this link", tone: "caution" };
  }
  return { text: "Doing as asked", tone: "good" };
}

export function directHint({ station, helm, input }: ModeContext, streaming: boolean): Hint {
  const { hold, throttle, reverse } = input.reading.value;
  const pads = input.pads.listed.value;
  const usable = pads.filter(({ setUp }) => setUp !== "unknown");
  const state = station.picture.value?.state.value;
  if (!input.focused.value) return { text: "Click on this page to drive.", tone: "caution" };
  if (input.calibrating.value)
    return { text: "Try each control, or calibrate. Esc goes back to driving." };
  if (hold && !streaming) return { text: "Let go of hold-to-drive, then press it again." };
  if (!hold) {
    if (usable.length < pads.length) {
      return { text: "A device needs calibrating: press K.", tone: "caution" };
    }
    const button = usable[0]?.setUp === "standard" ? "the left bumper" : "hold-to-drive";
    if (![null, "direct"].includes(helm.driving.value) && !station.standing) {
      return { text: `The vehicle carries on. Hold ${usable[0] ? button : "Shift"} to take over.` };
    }
    if (usable[0]) return { text: `Hold ${button} and press the throttle. Letting go stops.` };
    return { text: "Hold Shift and drive with W, A, S, D, or push the stick. Letting go stops." };
  }
  if (throttle === 0 && usable.some(({ throttleUnproven }) => throttleUnproven)) {
    return { text: "Press the throttle once and let it go, so that it counts.", tone: "caution" };
  }
  if (station.latest("direct_state")?.intervening && station.standing && state?.reason) {
    const advice = /^(gate_)?(obstacle|unseen)/.test(state.reason.code)
      ? "The way you are steering is not clear. Steer round it, or change gear."
      : "The vehicle is holding back. It goes on when it can.";
    return { text: advice, tone: "caution" };
  }
  if (reverse) return { text: "In reverse. Stop to change gear." };
  if (!station.picture.value?.has("grid")) {
    return {
      text: "You steer, and you look out for obstacles. Letting go stops.",
      tone: "caution",
    };
  }
  return { text: "You steer, and the vehicle slows for what is in the way. Letting go stops." };
}
