import { useSignal } from "@preact/signals";
import { Map as MapIcon } from "lucide-preact";
import type { PageProps, View } from "../app/views";
import { Button } from "../controls/Button";
import { FleetMap, type Placed } from "./FleetMap";
import { FleetTable } from "./FleetTable";
import { HelpQueue } from "./HelpQueue";
import { Condition } from "./parts";
import { type Member, matches, membersOf } from "./standing";
import { VehicleCard } from "./VehicleCard";
import "./fleetView.css";

const isPlaced = (member: Member): member is Placed => member.whereabouts !== null;

/** Their frames have nothing in common, so no map could show them together. */
function Unplaced(props: { members: Member[]; chosen: string; onChoose(vehicle: string): void }) {
  if (!props.members.length) return null;
  return (
    <section class="unplaced" aria-label="Not on the map">
      <h2 class="caption">Not on the map · {props.members.length}</h2>
      <p class="soft">These vehicles do not report where on Earth they are.</p>
      <ul>
        {props.members.map((member) => (
          <li key={member.vehicle}>
            <Button
              class="button outlined"
              pressed={member.vehicle === props.chosen}
              onPress={() => props.onChoose(member.vehicle)}
            >
              <strong>{member.vehicle}</strong>
              <Condition member={member} />
            </Button>
          </li>
        ))}
      </ul>
    </section>
  );
}

function FleetPage({ station }: PageProps) {
  const search = useSignal("");
  const chosen = useSignal(station.watching.peek());
  const onChoose = (vehicle: string) => {
    chosen.value = vehicle;
  };
  const choice = { chosen: chosen.value, onChoose };
  const all = membersOf(station.fleet.value, station.queue.value);
  const found = all.filter((member) => matches(member, search.value));
  const member = all.find(({ vehicle }) => vehicle === chosen.value);
  const nothing = all.length
    ? "No vehicle matches the search."
    : "No vehicle is connected. One that connects appears here.";
  return (
    <div class="fleet-page" data-stale={station.connection.status.value !== "online"}>
      <HelpQueue station={station} {...choice} />
      <div class="fleet-middle">
        {!found.length && <p class="fleet-empty soft">{nothing}</p>}
        {found.some(isPlaced) && <FleetMap members={found.filter(isPlaced)} {...choice} />}
        <Unplaced members={found.filter((each) => !isPlaced(each))} {...choice} />
        {member && <VehicleCard station={station} member={member} onClose={() => onChoose("")} />}
      </div>
      <FleetTable station={station} members={found} search={search} {...choice} />
    </div>
  );
}

export default {
  id: "fleet",
  title: "Fleet",
  icon: MapIcon,
  order: 10,
  badge: (station) => station.waitingCalls.value,
  Page: FleetPage,
} satisfies View;
