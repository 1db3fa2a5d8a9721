import "@fontsource-variable/inter";
import "./app/theme.css";
import { render } from "preact";
import { Badge } from "./account/Badge";
import { signedIn } from "./account/SignIn";
import { session } from "./account/session";
import { App } from "./app/App";
import { Desk } from "./app/desk";
import { Identity } from "./link/identity";
import { openSocket } from "./link/openSocket";
import { Station } from "./station/station";

function tabStorage(): Storage | null {
  try {
    return sessionStorage;
  } catch {
    // Merely reading it throws where the browser blocks site data.
    return null;
  }
}

const root = document.getElementById("app") as HTMLElement;
// The station opens its socket at once, so it is made only now.
const facts = await signedIn(root);

const identity = new Identity(tabStorage());
const station = new Station({
  openSocket: () => session.watch(openSocket("operator")),
  identity,
  pageVisible: () => document.visibilityState === "visible",
});

session.controlledVehicle = () => (station.inControl.peek() ? station.watching.peek() : null);
// Whoever signs in next in this tab must not find a vehicle claimed for them.
session.ended.listen(() => identity.renew());
session.warned.listen((minutes) =>
  station.notices.post(
    `Your sign-in ends in ${minutes} min, which stops a vehicle that you drive. Sign out and in again before then.`,
  ),
);
session.begin(facts);

render(<App desk={new Desk(station)} account={<Badge station={station} />} />, root);
