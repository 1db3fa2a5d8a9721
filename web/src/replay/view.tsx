import { History } from "lucide-preact";
import { hrefOf } from "../app/navigation";
import type { PageProps, View } from "../app/views";
import { DriveList } from "./DriveList";
import { Replay } from "./Replay";
import "./replay.css";

function RecordingsPage({ station, path: [id] }: PageProps) {
  if (!id) return <DriveList station={station} />;
  if (!station.inControl.value) return <Replay key={id} id={id} />;
  // A recorded scene could be taken for the vehicle in hand.
  return (
    <div class="replay-refused">
      <h2>You have control of {station.watching.value}</h2>
      <p class="soft">Hand it back or release it first. The replay then starts by itself.</p>
      <a class="button primary" href={hrefOf("drive")}>
        Back to the vehicle
      </a>
    </div>
  );
}

export default {
  id: "recordings",
  title: "Replay",
  icon: History,
  order: 20,
  Page: RecordingsPage,
} satisfies View;
