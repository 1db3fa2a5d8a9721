import type { Station } from "../station/station";
import { Options } from "./Options";
import { Condition } from "./parts";
import "./watchedVehicle.css";

/** Which vehicle the scene shows, and what its trouble is. */
export function WatchedVehicle({ station }: { station: Station }) {
  const [summary, call] = [station.summary.value, station.call.value];
  if (!summary) return null;
  const mission = station.picture.value?.mission.value;
  const problem = mission?.problem;
  return (
    <section class="watched-vehicle" aria-label="Vehicle">
      <div class="vehicle-heading">
        <h2>{summary.vehicle}</h2>
        <Condition member={{ ...summary, call }} />
      </div>
      <p>{mission?.title ?? summary.mission}</p>
      {call && !problem?.includes(call.reason) && <small>{call.reason}</small>}
      {problem && <small class="soft">{problem}</small>}
      {station.mayOperate.value && <Options station={station} />}
    </section>
  );
}
