import type { Station } from "../station/station";
import { Activity, Control, Limit, Link, LoopAge, Speed, StopButton } from "./cells";
import type { SpeedLimit } from "./speedLimit";

export function StatusStrip({ station, speedLimit }: { station: Station; speedLimit: SpeedLimit }) {
  return (
    <footer class="status-strip">
      <Speed station={station} />
      <Limit station={station} speedLimit={speedLimit} />
      <Activity station={station} />
      <LoopAge station={station} />
      <Link station={station} />
      <Control station={station} />
      <StopButton station={station} />
    </footer>
  );
}
