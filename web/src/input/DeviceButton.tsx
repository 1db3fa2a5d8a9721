import { Gamepad2 } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { Button } from "../controls/Button";
import { Devices } from "./Devices";
import type { Input } from "./input";

/** Opens the calibration screen, and shows by its colour whether a device is ready. */
export function DeviceButton({ input }: { input: Input }) {
  const open = input.calibrating.value;
  const listed = input.pads.listed.value;
  const ready = listed.every(({ setUp }) => setUp !== "unknown");
  useEffect(() => () => input.calibrate(false), [input]);
  return (
    <>
      <span data-tone={listed.length ? (ready ? "good" : "caution") : undefined}>
        <Button icon={Gamepad2} shortcut="K" pressed={open} onPress={() => input.calibrate(!open)}>
          Devices
        </Button>
      </span>
      {open && <Devices pads={input.pads} onClose={() => input.calibrate(false)} />}
    </>
  );
}
