import { type Lanes, TILE_CELLS } from "../../protocol";
import type { Picture } from "../../station/picture";
import type { Tile } from "../../station/tileStore";
import type { Layer } from "../layer";
import { palette } from "../palette";
import type { Paving } from "../pen";
import { obstacleOutlines, paintTile, roadMask, WORDS } from "./gridImage";
import { laneShapes } from "./lanes";

/** A burst of tiles is spread over a few frames instead of stalling one. */
const REPAINTS_PER_FRAME = 12;
const WALL_WHEELBASES = 0.35;

interface Painted extends Paving {
  image: ImageData;
  pixels: Uint32Array;
  revision: number;
  lanes: Lanes | null;
  road: Uint8Array | null;
  atS: number;
}

const painted = new WeakMap<Tile, Painted>();

function repaint(tile: Tile, { tiles, lanes }: Picture, atS: number): void {
  const before = painted.get(tile);
  const canvas =
    before?.canvas ??
    Object.assign(document.createElement("canvas"), { width: TILE_CELLS, height: TILE_CELLS });
  let road = before?.road ?? null;
  if (before?.lanes !== lanes)
    road = lanes?.lanes.length ? roadMask(tile, laneShapes(lanes)) : null;
  const image = before?.image ?? new ImageData(TILE_CELLS, TILE_CELLS);
  const pixels = new Uint32Array(image.data.buffer);
  paintTile(pixels, tile, tiles, road);
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  painted.set(tile, {
    canvas,
    image,
    pixels,
    corner: tile.corner,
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
    if (!inSight[0]) return;
    pen.pave(
      {
        tileM: inSight[0].sizeM,
        pixelsAt(column, row) {
          const tile = picture.tiles.at(column, row);
          return tile && painted.get(tile)?.pixels;
        },
        wall: { word: WORDS.obstacle, heightM: WALL_WHEELBASES * picture.profile.wheelbase_m },
        hatch: { word: WORDS.hatch, ground: WORDS.occupied },
      },
      inSight.flatMap((tile) => painted.get(tile) ?? []),
    );
  },
};
