import { Eye, X } from "lucide-preact";
import { Button } from "../controls/Button";
import { formatPlace } from "../geo/wgs84";
import { KMH_PER_MPS } from "../geometry/units";
import type { Station } from "../station/station";
import { ClaimButton, Condition, holderOf, LinkQuality } from "./parts";
import type { Member } from "./standing";
import { turnTo } from "./turnTo";

function placeText({ whereabouts, pose }: Member): string {
  if (whereabouts) {
    const { latitude_deg: latitudeDeg, longitude_deg: longitudeDeg, approximate } = whereabouts;
    const place = formatPlace({ latitudeDeg, longitudeDeg }, approximate ? 2 : 5);
    return approximate ? `Roughly ${place}` : place;
  }
  return pose ? `x ${pose.x.toFixed(0)} m, y ${pose.y.toFixed(0)} m on its own map` : "No position";
}

/** The vehicle that is chosen in the fleet view. Choosing one neither watches nor claims it. */
export function VehicleCard(props: { station: Station; member: Member; onClose(): void }) {
  const { station, member } = props;
  const holder = holderOf(station, member);
  const speed = member.online ? member.speed_mps : null;
  return (
    <section class="vehicle-card" aria-label="Chosen vehicle">
      <header>
        <h2>{member.vehicle}</h2>
        <Condition member={member} />
        <div class="vehicle-actions">
          <ClaimButton station={station} summary={member} />
          <Button
            class="button outlined"
            icon={Eye}
            onPress={() => turnTo(station, member.vehicle)}
          >
            {holder === "You" ? "Go back to it" : "Watch"}
          </Button>
          <Button icon={X} label="Close" onPress={props.onClose} />
        </div>
      </header>
      <p>{[member.mission, member.call?.reason].filter(Boolean).join(": ")}</p>
      <ul class="soft">
        <li>
          {member.online ? "" : "Last known: "}
          {placeText(member)}
        </li>
        {speed !== null && <li>{(Math.abs(speed) * KMH_PER_MPS).toFixed(0)} km/h</li>}
        <li>
          <LinkQuality summary={member} />
        </li>
        <li>{Math.round(member.uplink_kbit_s)} kbit/s</li>
        {holder && <li>In control: {holder}</li>}
      </ul>
    </section>
  );
}
