import { X } from "lucide-preact";
import { Button } from "../controls/Button";
import type { ModeContext } from "./drivingMode";

interface Props extends Pick<ModeContext, "station" | "helm"> {
  /** The mode has something of its own to withdraw, which the vehicle is not driving yet. */
  pending?: boolean;
}

export function CancelButton({ station, helm, pending }: Props) {
  const possible = station.mayCommand.value && (pending || helm.driving.value !== null);
  return (
    <Button icon={X} shortcut="X" disabled={!possible} onPress={() => helm.cancel()}>
      Cancel
    </Button>
  );
}
