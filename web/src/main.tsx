import "@fontsource-variable/inter";
import "./app/theme.css";
import { render } from "preact";
import { App } from "./app/App";
import { Desk } from "./app/desk";
import { Identity } from "./link/identity";
import { Station } from "./station/station";

function tabStorage(): Storage | null {
  try {
    return sessionStorage;
  } catch {
    // Merely reading it throws where the browser blocks site data.
    return null;
  }
}

const scheme = location.protocol === "https:" ? "wss" : "ws";
const station = new Station({
  openSocket: () => new WebSocket(`${scheme}://${location.host}/ws/v1/operator`),
  identity: new Identity(tabStorage()),
  pageVisible: () => document.visibilityState === "visible",
});

render(<App desk={new Desk(station)} />, document.getElementById("app") as HTMLElement);
