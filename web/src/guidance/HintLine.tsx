import type { Desk } from "../app/desk";
import { nextStep } from "./nextStep";
import "./guidance.css";

export function HintLine({ desk }: { desk: Desk }) {
  const { text, tone } = nextStep(desk.station, desk.mode.value);
  return (
    <output class="hint-line" aria-label="Next step" data-tone={tone}>
      {text}
    </output>
  );
}
