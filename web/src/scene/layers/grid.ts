import { type Lanes, TILE_CELLS } from "../../protocol";
import type { Picture } from "../../station/picture";
import type { Tile } from "../../station/tileStore";
import type { Paving } from "../ground/mosaic";
import type { Layer } from "../layer";
import { palette } from "../palette";
import { obstacleOutlines, paintTile, roadMask, WORDS } from "./gridImage";
import { laneShapes } from "./lanes";

/** A burst of tiles is spread over a few frames instead of stalling one. */
const REPAINTS_PER_FRAME = 32;
const WALL_WHEELBASES = 0.35;

interface Painted extends Paving {
  revision: number;
  lanes: Lanes | null;
  road: Uint8Array | null;
  atS: number;
}

const painted = new WeakMap<Tile, Painted>();

function repaint(tile: Tile, { tiles, lanes }: Picture, atS: number): void {
  const before = painted.get(tile);
  let road = before?.road ?? null;
  if (before?.lanes !== lanes)
    road = lanes?.lanes.length ? roadMask(tile, laneShapes(lanes)) : null;
  const pixels = new Int32Array(TILE_CELLS ** 2);
  paintTile(pixels, tile, tiles, road);
  painted.set(tile, {
    column: tile.column,
    row: tile.row,
    pixels,
    walls: obstacleOutlines(pixels, tile),
    revision: tile.revision,
    lanes,
    road,
    atS,
  });
}

export const gridLayer: Layer = {
  mapOnly: true,
  legend: {
    title: "Sensed space",
    entries: [
      { label: "Free", colour: palette.free, mark: "area" },
      { label: "Obstacle", colour: palette.obstacle, mark: "line" },
      { label: "Kerb, and solid ground beyond", colour: palette.edge, mark: "line" },
      { label: "Unseen road on the map", colour: palette.unseenRoad, mark: "area" },
      { label: "Unseen", colour: palette.unknown, mark: "area" },
    ],
  },
  draw({ pen, picture, nowS }) {
    const inSight = [...picture.tiles.all()].filter((tile) => pen.sees(tile.corner, tile.sizeM));
    const outdated = inSight
      .filter((tile) => {
        const image = painted.get(tile);
        return image?.revision !== tile.revision || image.lanes !== picture.lanes;
      })
      .sort((a, b) => (painted.get(a)?.atS ?? 0) - (painted.get(b)?.atS ?? 0));
    for (const tile of outdated.slice(0, REPAINTS_PER_FRAME)) repaint(tile, picture, nowS);
    const { lanes, profile } = picture;
    pen.pave({
      background: WORDS.unknown,
      road: { word: WORDS.unseenRoad, shapes: lanes ? laneShapes(lanes) : [] },
      tileM: inSight[0]?.sizeM ?? TILE_CELLS * profile.grid_resolution_m,
      tiles: inSight.flatMap((tile) => painted.get(tile) ?? []),
      wall: { word: WORDS.obstacle, heightM: WALL_WHEELBASES * profile.wheelbase_m },
      hatch: { word: WORDS.hatch, ground: WORDS.occupied },
    });
  },
};
