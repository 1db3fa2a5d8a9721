import { batch, computed, signal } from "@preact/signals";
import { clamp } from "../geometry/plane";
import type { DriveDetail, Row, Tape } from "./drives";

const SPEEDS = [0.25, 0.5, 1, 2, 4, 8];
const STRETCH_S = 4;
/** How much playing time is fetched ahead. */
const AHEAD_S = 2;
/** An incident is shown from this long before it. */
const RUN_UP_S = 3;
const JUST_AFTER_S = 1e-6;

/** What shows the rows. */
export interface Screen {
  /** Forget all: what follows is the lead-in to this time. */
  restart(drive: DriveDetail, atS: number): void;
  show(row: Row): void;
  /** All rows up to this time have been shown. */
  reach(atS: number): void;
  /** There is no vehicle to draw yet. */
  readonly blank: boolean;
}

/** The clock of a replay. It holds only the next few seconds, however long the drive is. */
export class Player {
  readonly drive = signal<DriveDetail | null>(null);
  readonly durationS = computed(() => this.drive.value?.duration_s ?? 0);
  readonly timeS = signal(0);
  readonly playing = signal(false);
  readonly speed = signal(1);
  /** What is on the screen is not yet that of `timeS`. */
  readonly seeking = signal(false);
  readonly error = signal("");
  #rows: Row[] = [];
  #loadedUntilS = 0;
  #loading = false;
  #closed = false;

  constructor(
    private readonly tape: Tape,
    private readonly screen: Screen,
  ) {}

  /** Also after an error, and to learn how far a drive under way has got. */
  async open(): Promise<void> {
    const first = !this.drive.peek();
    const drive = await this.#attempt(this.tape.detail());
    if (!drive) return;
    this.drive.value = drive;
    if (first) this.playing.value = true;
    if (first || this.error.peek()) this.seek(this.timeS.peek());
  }

  close(): void {
    this.#closed = true;
  }

  toggle(): void {
    this.playing.value = !this.playing.peek();
    const over = this.timeS.peek() >= this.durationS.peek();
    if (over && this.playing.peek()) this.seek(0);
  }

  changeSpeed(step: 1 | -1): void {
    this.speed.value = SPEEDS[SPEEDS.indexOf(this.speed.peek()) + step] ?? this.speed.peek();
  }

  seek(toS: number): void {
    if (!this.drive.peek()) return;
    const [atS, nowS] = [clamp(toS, 0, this.durationS.peek()), this.timeS.peek()];
    const atHand = !this.seeking.peek() && !this.error.peek() && atS >= nowS;
    if (atHand && atS < this.#loadedUntilS) {
      this.#playTo(atS);
      return;
    }
    batch(() => {
      this.timeS.value = atS;
      this.seeking.value = true;
      this.error.value = "";
    });
    void this.#load();
  }

  seekBefore(incidentS: number): void {
    this.seek(incidentS - RUN_UP_S);
  }

  seekIncident(step: 1 | -1): void {
    const starts = this.drive.peek()?.marks.map(({ at_s }) => Math.max(at_s - RUN_UP_S, 0)) ?? [];
    const nowS = this.timeS.peek();
    // While playing, "previous" must get past the one that has only just begun.
    const before = nowS - (this.playing.peek() ? 1 : 0);
    const toS =
      step > 0 ? starts.find((atS) => atS > nowS) : starts.findLast((atS) => atS < before);
    if (toS !== undefined) this.seek(toS);
  }

  /** Lets so much real time pass. Playing waits for the tower rather than skip anything. */
  advance(stepS: number): void {
    const drive = this.drive.peek();
    if (!drive || !this.playing.peek() || this.seeking.peek()) return;
    const wantedS = this.timeS.peek() + stepS * this.speed.peek();
    this.#playTo(Math.min(wantedS, this.#loadedUntilS, drive.duration_s));
    if (this.#loadedUntilS > drive.duration_s) {
      const over = this.timeS.peek() >= drive.duration_s && drive.outcome !== "recording";
      if (over) this.playing.value = false;
    } else if (this.#loadedUntilS - wantedS < AHEAD_S * this.speed.peek()) {
      void this.#load();
    }
  }

  #playTo(atS: number): void {
    const ahead = this.#rows.findIndex(([rowS]) => rowS > atS);
    const due = this.#rows.splice(0, ahead < 0 ? this.#rows.length : ahead);
    batch(() => {
      for (const row of due) this.screen.show(row);
      this.screen.reach(atS);
      this.timeS.value = atS;
    });
  }

  /** One request at a time, so that a dragged slider asks only for where it has got to. */
  async #load(): Promise<void> {
    const drive = this.drive.peek();
    if (this.#loading || !drive) return;
    const leadIn = this.seeking.peek();
    const fromS = leadIn ? this.timeS.peek() : this.#loadedUntilS;
    const seconds = Math.min(STRETCH_S, drive.duration_s - fromS + JUST_AFTER_S);
    this.#loading = true;
    const rows = await this.#attempt(this.tape.rows(fromS, seconds, leadIn));
    this.#loading = false;
    if (!rows) return;
    const wantedS = this.timeS.peek();
    batch(() => {
      if (leadIn) this.screen.restart(drive, fromS);
      this.#rows = leadIn ? rows : [...this.#rows, ...rows];
      this.#loadedUntilS = fromS + seconds;
      if (!leadIn) return;
      this.#playTo(fromS);
      // A drive may begin a moment before the vehicle's first state arrives.
      while (this.screen.blank && this.#rows[0]) this.#playTo(this.#rows[0][0]);
      this.seeking.value = wantedS !== fromS;
      if (wantedS !== fromS) this.timeS.value = wantedS;
    });
    if (this.seeking.peek()) void this.#load();
  }

  async #attempt<T>(request: Promise<T>): Promise<T | null> {
    try {
      const answer = await request;
      return this.#closed ? null : answer;
    } catch (error) {
      this.error.value = (error as Error).message;
      this.playing.value = false;
      return null;
    }
  }
}
