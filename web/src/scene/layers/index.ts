import type { Layer } from "../layer";
import { gridLayer } from "./grid";
import { lanesLayer } from "./lanes";
import { missionLayer } from "./mission";
import { ownVehicleLayer } from "./ownVehicle";
import { boundsLayer, footprintsLayer, pathLayer } from "./plan";
import { roadUsersLayer } from "./roadUsers";

/** The scene from bottom to top, with a mode's own layers in their places. */
export function sceneLayers(mode: { ground: Layer; overlay: Layer } | null): Layer[] {
  return [
    gridLayer,
    lanesLayer,
    mode?.ground,
    missionLayer,
    boundsLayer,
    footprintsLayer,
    pathLayer,
    roadUsersLayer(),
    ownVehicleLayer,
    mode?.overlay,
  ].filter((layer) => layer !== undefined);
}
