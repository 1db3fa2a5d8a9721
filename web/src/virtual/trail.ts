import { distance, type Point } from "../geometry/plane";
import type { Following, StreamRequest, TrailMark, VehicleProfile } from "../protocol";
import type { Bicycle } from "./bicycle";

/** The protocol's limit for one message. */
const MAX_MARKS = 512;

export const markSpacing = (profile: VehicleProfile) => profile.wheelbase_m / 8;

const markOf = ({ pose: { x, y }, reverse }: Bicycle): TrailMark => ({ x, y, reverse });

/** The marks that the virtual vehicle has laid, until the real one has passed them. */
export class Trail {
  readonly name = `trail-${Math.random().toString(36).slice(2)}`;
  #marks: { mark: TrailMark; number: number; stationM: number }[] = [];
  #last: { mark: TrailMark; number: number; stationM: number };
  #head: Bicycle;
  #received = 0;
  #followedM = 0;

  constructor(
    start: Bicycle,
    private readonly spacingM: number,
  ) {
    this.#head = start;
    this.#last = { mark: markOf(start), number: 0, stationM: 0 };
    this.#marks.push(this.#last);
  }

  get head(): Bicycle {
    return this.#head;
  }

  /** How far the real vehicle is behind, as last heard. */
  get aheadM(): number {
    const lengthM = this.#last.stationM + distance(this.#last.mark, this.#head.pose);
    return Math.max(0, lengthM - this.#followedM);
  }

  /** No more marks would fit in a message. */
  get full(): boolean {
    return this.#last.number - this.#received >= MAX_MARKS - 32;
  }

  /** What the real vehicle has yet to drive. */
  get line(): Point[] {
    const ahead = this.#marks.filter(({ stationM }) => stationM >= this.#followedM);
    return [...ahead.map(({ mark }) => mark), this.#head.pose];
  }

  moveTo(next: Bicycle): void {
    if (next.reverse !== this.#head.reverse) this.#lay();
    this.#head = next;
    if (distance(this.#last.mark, next.pose) > 0.99 * this.spacingM) this.#lay();
  }

  confirm({ received, followed_m }: Pick<Following, "received" | "followed_m">): void {
    this.#received = received;
    this.#followedM = followed_m;
    this.#marks = this.#marks.filter(
      ({ number, stationM }) => number >= received || stationM >= followed_m,
    );
  }

  /** It repeats all that is unconfirmed, so that any message may be dropped. */
  message(): StreamRequest {
    const waiting = this.#marks.filter(({ number }) => number >= this.#received);
    return {
      type: "virtual_trail",
      trail: this.name,
      first: this.#received,
      marks: waiting.slice(0, MAX_MARKS).map(({ mark }) => mark),
      head: markOf(this.#head),
      speed_mps: this.#head.speedMps,
    };
  }

  #lay(): void {
    const { number, stationM, mark } = this.#last;
    const laid = markOf(this.#head);
    this.#last = { mark: laid, number: number + 1, stationM: stationM + distance(mark, laid) };
    this.#marks.push(this.#last);
  }
}
