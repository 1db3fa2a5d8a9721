import { hrefOf } from "../app/navigation";
import { Button } from "../controls/Button";
import type { Station } from "../station/station";
import { Activity, Cell, Control, LabelPrefix, Speed, StopButton } from "./cells";

/** Under the other views, for as long as a vehicle is watched. */
export function WatchStrip({ station }: { station: Station }) {
  if (!station.summary.value && !station.picture.value) return null;
  return (
    <footer class="status-strip">
      <LabelPrefix.Provider value="Live: ">
        <Cell title="Watching" class="status-watched">
          <a class="status-holder" href={hrefOf("drive")}>
            {station.watching.value}
          </a>
        </Cell>
        <Speed station={station} />
        <Activity station={station} />
        {station.inControl.value && (
          <p class="status-unattended" role="status" data-tone="caution">
            You are not looking at it, so it stops by itself and others may take it.
          </p>
        )}
        <Control station={station} />
        <Button
          class="button outlined status-action"
          onPress={() => (station.inControl.value ? station.release() : station.watch(""))}
        >
          {station.inControl.value ? "Release" : "Unwatch"}
        </Button>
      </LabelPrefix.Provider>
      <StopButton station={station} named />
    </footer>
  );
}
