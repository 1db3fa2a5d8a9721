import { useSignalEffect } from "@preact/signals";
import { Download } from "lucide-preact";
import { useState } from "preact/hooks";
import { Button } from "../controls/Button";
import type { Anchor, VehicleHello } from "../protocol";
import type { Station } from "../station/station";
import { Drive } from "./drive";
import { formatPlace, headingDeg, placeOf } from "./wgs84";
import "./whereabouts.css";

function save(drive: Drive): void {
  const link = document.createElement("a");
  const text = JSON.stringify(drive.toGeoJson());
  link.href = URL.createObjectURL(new Blob([text], { type: "application/geo+json" }));
  const time = new Date().toISOString().slice(0, 19).replaceAll(":", "");
  link.download = `${drive.hello.vehicle}-${time}Z.geojson`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

function sensorsOf({ sensors, cameras }: VehicleHello): string {
  const names = sensors.map((name) => (name === "gnss" ? "GNSS" : name.replaceAll("_", " ")));
  if (cameras.length) names.push(cameras.length > 1 ? `${cameras.length}\u00a0cameras` : "camera");
  return names.join(", ");
}

function Position({ station, anchor }: { station: Station; anchor: Anchor }) {
  const pose = station.picture.value?.state.value?.pose;
  if (!pose) return null;
  const place = formatPlace(placeOf(anchor, pose), anchor.approximate ? 2 : 6);
  const remark = anchor.approximate
    ? "The map gives only a rough place"
    : `Heading ${headingDeg(anchor, pose.yaw)}°`;
  return (
    <>
      <p class={station.stale.value ? "place soft" : "place"}>{place}</p>
      <small class="soft">{station.stale.value ? "Last known position" : remark}</small>
    </>
  );
}

/** The watched vehicle's place on Earth and its sensors. Records its drive for export. */
export function Whereabouts({ station }: { station: Station }) {
  const [drives] = useState(() => new Map<string, Drive>());
  useSignalEffect(() => {
    const picture = station.picture.value;
    if (!picture?.state.value) return;
    const { hello } = picture;
    const known = drives.get(hello.vehicle);
    const drive = known?.hello.boot === hello.boot ? known : new Drive(hello);
    drive.hello = hello;
    drives.set(hello.vehicle, drive);
    drive.add(picture.state.value, Date.now());
  });
  const hello = station.picture.value?.hello;
  const sensors = hello && sensorsOf(hello);
  if (!hello || !(hello.anchor || sensors)) return null;
  const exportDrive = () => {
    const drive = drives.get(hello.vehicle);
    if (drive) save(drive);
  };
  return (
    <section class="whereabouts" aria-label="Position and sensors">
      {hello.anchor && (
        <div class="whereabouts-position">
          <Position station={station} anchor={hello.anchor} />
          <Button icon={Download} label="Export the drive as GeoJSON" onPress={exportDrive} />
        </div>
      )}
      {sensors && <small class="soft">Sensors: {sensors}</small>}
    </section>
  );
}
