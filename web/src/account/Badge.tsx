import type { Station } from "../station/station";
import { session } from "./session";
import "./account.css";

/** Who is signed in, and for how much longer once that matters. */
export function Badge({ station }: { station: Station }) {
  const [name, minutes] = [station.account.value, session.minutesLeft.value];
  if (name === null) return null;
  return (
    <section class="account-badge" aria-label="Signed in as">
      <strong title={name}>{name}</strong>
      <span class="soft">{station.role.value}</span>
      {minutes !== null && <span data-tone="caution">{minutes} min left</span>}
    </section>
  );
}
