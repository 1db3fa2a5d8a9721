import { signal } from "@preact/signals";
import { bearing, distance, type Point, shifted, wrapAngle } from "../geometry/plane";
import { nearestOn } from "../geometry/polyline";
import { type Pose, unpackPoints, type VehicleProfile } from "../protocol";
import type { Pointer, Tool } from "../scene/layer";
import type { Projection } from "../scene/projection";
import type { Station } from "../station/station";
import { covers, knobOf, middleOf, poseAround } from "./ghost";
import type { Goals } from "./goals";

const DRAG_PX = 10;
const KNOB_RADIUS_PX = 14;
const KEY_STEP_PX = 6;
const KEY_START_WHEELBASES = 3;
const ROUTE_REACH_WHEELBASES = 1;

interface Grip {
  /** Place a new ghost, or carry or turn one that is there. */
  does: "place" | "carry" | "turn";
  pose: Pose;
  /** Where on the ground it was taken hold of. */
  at: Point;
  queue: boolean;
}

/** Puts the ghost where the vehicle should stand. Letting go asks the vehicle for a manoeuvre. */
export class GoalTool implements Tool {
  readonly source = signal<"hover" | "pointer" | "keys">("hover");
  /** The ghost in hand, or the one that a press would place. */
  ghost: Pose | null = null;
  #grip: Grip | null = null;
  #pressedAt: Point = { x: 0, y: 0 };

  constructor(
    private readonly goals: Goals,
    private readonly station: Station,
    private readonly profile: VehicleProfile,
  ) {}

  get busy(): boolean {
    return this.source.peek() === "pointer";
  }

  get cursor(): string {
    if (!this.#grip) return "default";
    if (this.#grip.does === "place") return "crosshair";
    return this.busy ? "grabbing" : "grab";
  }

  press(pointer: Pointer): void {
    this.#take(this.#gripAt(pointer));
    if (this.#grip) this.source.value = "pointer";
    this.#pressedAt = pointer.screen;
  }

  point(pointer: Pointer | null): void {
    if (this.source.peek() === "hover") this.#take(pointer && this.#gripAt(pointer));
    const [grip, ground] = [this.#grip, pointer?.projection.toGround(pointer.screen)];
    if (!this.busy || !grip || !pointer || !ground) return;
    const dragged = distance(this.#pressedAt, pointer.screen) >= DRAG_PX;
    if (!dragged && (grip.does === "place" || !this.ghost)) {
      this.#take(grip);
    } else if (grip.does === "carry") {
      const { x, y, yaw } = grip.pose;
      this.ghost = { x: x + ground.x - grip.at.x, y: y + ground.y - grip.at.y, yaw };
    } else {
      const middle = middleOf(grip.pose, this.profile);
      this.ghost = poseAround(middle, bearing(middle, ground), this.profile);
    }
  }

  release(pointer: Pointer): void {
    if (!this.busy) return;
    this.point(pointer);
    this.commit();
  }

  abort(): void {
    this.#take(null);
    this.source.value = "hover";
  }

  commit(): void {
    if (this.ghost && this.#grip) void this.goals.set(this.ghost, this.#grip.queue);
    this.abort();
  }

  /** In screen directions. */
  nudge(right: number, down: number, projection: Projection): void {
    const ghost = this.#keyGhost();
    const screen = ghost && projection.toScreen(ghost);
    if (!ghost || !screen) return;
    const to = { x: screen.x + right * KEY_STEP_PX, y: screen.y + down * KEY_STEP_PX };
    this.ghost = { ...ghost, ...projection.toGround(to) };
  }

  turn(angle: number): void {
    const ghost = this.#keyGhost();
    if (!ghost) return;
    const middle = middleOf(ghost, this.profile);
    this.ghost = poseAround(middle, wrapAngle(ghost.yaw + angle), this.profile);
  }

  /** Makes the ghost face the other way. A proposal is asked for anew at once. */
  turnRound(): void {
    const sends = this.source.peek() === "hover" && this.goals.proposal.peek();
    this.turn(Math.PI);
    if (sends) this.commit();
  }

  #take(grip: Grip | null): void {
    this.#grip = grip;
    this.ghost = grip?.does === "place" ? grip.pose : null;
  }

  /** The keys take the proposal, or else bring up a ghost ahead. */
  #keyGhost(): Pose | null {
    const from = this.#departure();
    if (this.busy || !from || !this.station.mayCommand.peek()) return null;
    if (this.source.peek() !== "keys") {
      const proposal = this.goals.proposal.peek();
      const pose = proposal?.pose ?? shifted(from, KEY_START_WHEELBASES * this.profile.wheelbase_m);
      const queue = proposal?.queued ?? this.goals.queues.peek();
      this.#take({ does: "place", pose, at: pose, queue });
      this.source.value = "keys";
    }
    return this.ghost;
  }

  #departure(): Pose | undefined {
    const last = this.goals.queues.peek() ? this.goals.confirmed.peek().at(-1) : undefined;
    return last?.pose ?? this.station.picture.peek()?.shown?.pose;
  }

  #gripAt({ screen, projection }: Pointer): Grip | null {
    const { goals, profile } = this;
    const [at, from] = [projection.toGround(screen), this.#departure()];
    if (!at || !from || !this.station.mayCommand.peek()) return null;
    const [proposal, confirmed] = [goals.proposal.peek(), goals.confirmed.peek()];
    const vehicle = this.station.picture.peek()?.shown?.pose ?? from;
    if (proposal) {
      const { pose, queued: queue } = proposal;
      const knob = projection.toScreen(knobOf(pose, profile));
      if (knob && distance(knob, screen) < KNOB_RADIUS_PX) return { does: "turn", pose, at, queue };
      if (covers(pose, at, profile)) return { does: "carry", pose, at, queue };
    }
    const pose = [confirmed[0]?.pose, vehicle].find((each) => each && covers(each, at, profile));
    if (pose) return { does: "carry", pose, at, queue: false };
    const placed = poseAround(at, this.#likelyYaw(at) ?? from.yaw, profile);
    return { does: "place", pose: placed, at, queue: goals.queues.peek() };
  }

  /** A bare click on the mission's route faces along it. */
  #likelyYaw(at: Point): number | undefined {
    const route = unpackPoints(this.station.picture.peek()?.mission.peek()?.route);
    const onRoute = nearestOn(route, at);
    const reachM = ROUTE_REACH_WHEELBASES * this.profile.wheelbase_m;
    return onRoute && distance(onRoute, at) < reachM ? onRoute.yaw : undefined;
  }
}
