import { signal } from "@preact/signals";
import type { Point } from "../geometry/plane";
import type { Pose, VehicleProfile } from "../protocol";
import type { Box } from "./box";
import { ChaseView } from "./chaseView";
import { MapView } from "./mapView";
import type { Projection } from "./projection";

/** How the map is looked at: from above, or from behind a pose. */
export class View {
  readonly #map = new MapView();
  readonly #chase = new ChaseView();
  readonly following = this.#map.following;
  readonly chasing = signal(false);
  /** The main pane's, whichever view or camera that shows. */
  projection: Projection = this.#map.projection;

  recentre(): void {
    this.#map.recentre();
    this.#chase.recentre();
  }

  toggleFollowing(): void {
    if (!this.chasing.value) this.#map.toggleFollowing();
  }

  setChasing(chasing: boolean): void {
    if (chasing === this.chasing.peek()) return;
    this.chasing.value = chasing;
    this.recentre();
  }

  /** Tells where panels float over the map, which following keeps the vehicle clear of. */
  cover(panels: Box[]): void {
    this.#map.covered = panels;
  }

  /** Has the map close in when the vehicle is near this spot; null ends that. */
  closeUpAt(spot: Point | null): void {
    this.#map.closeUpAt = spot;
  }

  pan(x: number, y: number): void {
    if (this.projection.northUp) this.#map.pan(x, y);
  }

  zoom(factor: number, anchor?: Point): void {
    if (this.chasing.value) this.#chase.zoom(factor);
    else this.#map.zoom(factor, anchor);
  }

  /** A step of 0 s holds the view still. */
  advance(...step: [width: number, height: number, Pose, VehicleProfile, stepS: number]) {
    if (this.chasing.peek()) return this.#chase.advance(...step);
    this.#map.advance(...step);
    return this.#map.projection;
  }
}
