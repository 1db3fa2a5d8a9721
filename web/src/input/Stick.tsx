import { useRef } from "preact/hooks";
import { clamp } from "../geometry/plane";
import type { Input } from "./input";
import "./stick.css";

/** How far the knob travels from the middle, as a share of the pad's width. */
const REACH = 0.36;
/** The pointer travels farther, for finer control, and from wherever it was pressed. */
const TRAVEL_PX = 90;

/** Holding it is hold-to-drive. Its knob also mirrors whichever other device is in use. */
export function Stick({ input, disabled }: { input: Input; disabled?: boolean }) {
  const finger = useRef<PointerEvent | null>(null);
  const { steering, throttle, brake, hold } = input.reading.value;
  const move = (event: PointerEvent) => {
    const from = finger.current ?? event;
    const share = (pixels: number) => clamp(pixels / TRAVEL_PX, -1, 1);
    const push = share(from.clientY - event.clientY);
    input.moveStick({
      steering: share(from.clientX - event.clientX),
      throttle: Math.max(0, push),
      brake: Math.max(0, -push),
      hold: true,
      horn: false,
    });
  };
  const letGo = (event: PointerEvent) => {
    if (finger.current?.pointerId !== event.pointerId) return;
    finger.current = null;
    input.moveStick(null);
  };
  const place = (share: number) => `${50 - 100 * REACH * share}%`;
  return (
    <div
      class="stick"
      role="application"
      aria-label="On-screen stick"
      title="Hold and push: up to drive, down to brake, sideways to steer"
      data-held={hold}
      data-disabled={Boolean(disabled)}
      onPointerDown={(event) => {
        if (disabled || event.button !== 0 || finger.current !== null) return;
        finger.current = event;
        event.currentTarget.setPointerCapture(event.pointerId);
        move(event);
      }}
      // Once the inputs have been cleared, moving on is not a new press.
      onPointerMove={(event) =>
        finger.current?.pointerId === event.pointerId && hold && move(event)
      }
      onPointerUp={letGo}
      onLostPointerCapture={letGo}
      onContextMenu={(event) => event.preventDefault()}
    >
      <span style={{ left: place(steering), top: place(brake > 0 ? -brake : throttle) }} />
    </div>
  );
}
