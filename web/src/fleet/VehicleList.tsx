import { Button } from "../controls/Button";
import type { Hint } from "../modes/drivingMode";
import type { VehicleSummary } from "../protocol";
import type { Station } from "../station/station";
import { PHASES } from "../status/phases";
import { Options } from "./Options";
import "./vehicleList.css";

function condition({ online, phase }: VehicleSummary): Hint {
  if (!online) return { text: "Offline", tone: "danger" };
  return phase ? PHASES[phase] : { text: "Starting" };
}

function VehicleCard({ station, summary }: { station: Station; summary: VehicleSummary }) {
  const watched = summary.vehicle === station.watching.value;
  const mission = watched ? station.picture.value?.mission.value : null;
  const holder = watched && station.inControl.value ? "You" : summary.holder;
  const { text, tone } = condition(summary);
  return (
    <Button class="vehicle-card" pressed={watched} onPress={() => station.watch(summary.vehicle)}>
      <span class="vehicle-heading">
        <strong>{summary.vehicle}</strong>
        <small data-tone={tone}>{text}</small>
      </span>
      <span>{mission?.title ?? summary.mission}</span>
      {mission?.problem && <small class="soft">{mission.problem}</small>}
      {holder && <small class="soft">In control: {holder}</small>}
    </Button>
  );
}

export function VehicleList({ station }: { station: Station }) {
  const fleet = station.fleet.value;
  return (
    <section class="vehicle-list" aria-label="Vehicles">
      <h2 class="caption">Vehicles · {fleet.length}</h2>
      <ul>
        {fleet.map((summary) => (
          <li key={summary.vehicle}>
            <VehicleCard station={station} summary={summary} />
          </li>
        ))}
      </ul>
      <Options station={station} />
    </section>
  );
}
