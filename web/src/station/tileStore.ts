import { unzlibSync } from "fflate";
import { distance, type Point } from "../geometry/plane";
import { type GridTile, TILE_CELLS, UNKNOWN } from "../protocol";

export const MAX_TILES = 1024;

export interface Tile {
  column: number;
  row: number;
  /** Its south-west corner. */
  corner: Point;
  sizeM: number;
  cells: Uint8Array;
  /** Grows when it or a neighbour changes, as edges are drawn from both. */
  revision: number;
}

const keyOf = (column: number, row: number) => `${column},${row}`;

/** The occupancy grid. When it is full, the tile farthest from the newest one is forgotten. */
export class TileStore {
  readonly #tiles = new Map<string, Tile>();

  all(): Iterable<Tile> {
    return this.#tiles.values();
  }

  at(column: number, row: number): Tile | undefined {
    return this.#tiles.get(keyOf(column, row));
  }

  cellAt({ x, y }: Point): number {
    const cellM = (this.#tiles.values().next().value?.sizeM ?? 1) / TILE_CELLS;
    return this.cell(Math.floor(x / cellM), Math.floor(y / cellM));
  }

  /** By cells east and north of the world's origin. */
  cell(east: number, north: number): number {
    const [column, row] = [Math.floor(east / TILE_CELLS), Math.floor(north / TILE_CELLS)];
    const index = (north - row * TILE_CELLS) * TILE_CELLS + east - column * TILE_CELLS;
    return this.at(column, row)?.cells[index] ?? UNKNOWN;
  }

  put({ column, row, resolution_m, cells }: GridTile): void {
    const sizeM = TILE_CELLS * resolution_m;
    const corner = { x: column * sizeM, y: row * sizeM };
    const tile = Object.assign(this.at(column, row) ?? { column, row, revision: 0 }, {
      corner,
      sizeM,
      cells: unzlibSync(cells, { out: new Uint8Array(TILE_CELLS * TILE_CELLS) }),
    });
    this.#tiles.set(keyOf(column, row), tile);
    const neighbours = [-1, 1].flatMap((step) => [
      this.at(column + step, row),
      this.at(column, row + step),
    ]);
    for (const touched of [tile, ...neighbours]) if (touched) touched.revision += 1;
    if (this.#tiles.size > MAX_TILES) {
      const farthest = [...this.all()].reduce((a, b) =>
        distance(a.corner, corner) > distance(b.corner, corner) ? a : b,
      );
      this.#tiles.delete(keyOf(farthest.column, farthest.row));
    }
  }
}
