import type { Layer } from "../scene/layer";
import type { Picture } from "../station/picture";
import { latticeLayer } from "./lattice";

/** What a layer needs of a vehicle, by its title in the legend. */
const NEEDS: Record<string, (picture: Picture) => boolean> = {
  "Sensed space": (picture) => picture.has("grid"),
  "Obstacle bounds": (picture) => picture.has("grid"),
  "Road users": (picture) => picture.has("tracks"),
  Lanes: (picture) => picture.has("lanes"),
  Mission: (picture) => picture.sends("mission"),
  "Planned footprints": (picture) => picture.sends("plan"),
  Path: (picture) => picture.sends("plan"),
};

/** Leaves out the layers, and so their switches, that the vehicle cannot fill. Reads signals. */
export function offeredLayers(layers: Layer[], picture: Picture | null): Layer[] {
  if (!picture) return layers;
  const offered = layers.filter(({ legend }) => NEEDS[legend?.title ?? ""]?.(picture) ?? true);
  return picture.has("grid") ? offered : [latticeLayer, ...offered];
}
