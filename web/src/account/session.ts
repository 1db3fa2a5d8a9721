import { signal } from "@preact/signals";
import { UNAUTHORISED } from "../link/connection";
import { Emitter } from "../station/emitter";
import { ask, isSignedOut } from "./api";

export interface SessionFacts {
  /** Null on a tower without sign-in. */
  name: string | null;
  expires_in_s: number | null;
}

/** What the sign-in screen says about the session before. */
export interface Parting {
  why: string;
  /** The vehicle that the operator had control of. */
  vehicle: string | null;
}

const WARN_AT_MINUTES = [30, 10, 2];
const TICK_MS = 5000;

/** This page's sign-in, from its start to its end. */
class Session {
  /** Null unless the end is near. */
  readonly minutesLeft = signal<number | null>(null);
  readonly warned = new Emitter<number>();
  readonly ended = new Emitter();
  controlledVehicle: () => string | null = () => null;
  #over = false;
  #ownReason: string | null = null;

  begin({ expires_in_s }: SessionFacts): void {
    if (expires_in_s === null) return;
    const endsAt = Date.now() + expires_in_s * 1000;
    const stage = (minutes: number) => WARN_AT_MINUTES.filter((each) => minutes <= each).length;
    const tick = () => {
      const minutes = Math.max(1, Math.ceil((endsAt - Date.now()) / 60_000));
      if (stage(minutes) > stage(this.minutesLeft.peek() ?? Infinity)) this.warned.emit(minutes);
      if (stage(minutes)) this.minutesLeft.value = minutes;
    };
    tick();
    setInterval(tick, TICK_MS);
  }

  /** A browser hides why a handshake failed, so after any other close the tower is asked. */
  watch(socket: WebSocket): WebSocket {
    socket.addEventListener("close", ({ code, reason }) => {
      if (code === UNAUTHORISED) this.#end(reason);
      else {
        ask("GET", "session").catch((error) => {
          if (isSignedOut(error)) this.#end("Your session has ended.");
        });
      }
    });
    return socket;
  }

  signOut(): Promise<void> {
    return this.#endBy(ask("DELETE", "session"), "You have signed out.");
  }

  changePassword(current: string, wanted: string): Promise<void> {
    const request = ask("PUT", "password", { current, new: wanted });
    return this.#endBy(request, "Your password is changed. Sign in with the new one.");
  }

  async #endBy(request: Promise<void>, why: string): Promise<void> {
    this.#ownReason = why; // the socket may close before the answer comes
    try {
      await request;
      this.#end(why);
    } finally {
      this.#ownReason = null;
    }
  }

  /** Loading the page afresh leaves no held key, queued command or picture for the next person. */
  #end(why: string): void {
    if (this.#over) return;
    this.#over = true;
    const parting: Parting = { why: this.#ownReason ?? why, vehicle: this.controlledVehicle() };
    this.ended.emit();
    history.replaceState({ parting }, "", location.pathname);
    location.reload();
  }
}

export const session = new Session();

/** Only once, so that a later reload does not repeat it. */
export function takeParting(): Parting | null {
  const parting = history.state?.parting ?? null;
  if (parting) history.replaceState(null, "");
  return parting;
}
