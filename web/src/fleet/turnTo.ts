import { go } from "../app/navigation";
import type { Station } from "../station/station";

/** Opens a vehicle in the driving view. False if the one in hand must be stopped first. */
export function turnTo(station: Station, vehicle: string): boolean {
  const inHand = station.watching.value;
  const driving = station.inControl.value && !station.standing && !station.stale.value;
  if (driving && vehicle !== inHand) {
    station.notices.post(`Stop ${inHand} before you turn to another vehicle.`);
    return false;
  }
  station.watch(vehicle);
  go("drive");
  return true;
}
