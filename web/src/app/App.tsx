import { useSignalEffect } from "@preact/signals";
import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { Alerts } from "../guidance/Alerts";
import { HandOverBanner, LinkBanner, NoticeBanners } from "../guidance/Banners";
import { listenForKeys } from "../keyboard/shortcuts";
import { StatusStrip } from "../status/StatusStrip";
import { WatchStrip } from "../status/WatchStrip";
import { DrivePage } from "./DrivePage";
import type { Desk } from "./desk";
import { activeShortcuts } from "./deskShortcuts";
import { fitOut } from "./fittings";
import { path } from "./navigation";
import { Rail } from "./Rail";
import { offeredViews } from "./views";
import "./app.css";

/** `account` goes at the bottom of the navigation. */
export function App({ desk, account }: { desk: Desk; account?: ComponentChildren }) {
  const { station } = desk;
  const [fittings] = useState(() => fitOut(desk));
  const [id, ...rest] = path.value;
  const view = offeredViews(station).find((each) => each.id === id);
  useLayoutEffect(() => {
    station.attending.value = !view;
    return () => {
      station.attending.value = false;
    };
  }, [station, view]);
  useEffect(
    () =>
      listenForKeys(
        () => (station.attending.peek() ? activeShortcuts(desk) : []),
        () => station.emergencyStop(),
      ),
    [desk],
  );
  useSignalEffect(() => {
    const calls = station.waitingCalls.value;
    document.title = calls ? `(${calls}) Farhelm` : "Farhelm";
  });
  return (
    <div class="workstation">
      <Alerts station={station} />
      <Rail station={station} current={view?.id ?? "drive"}>
        {account}
      </Rail>
      {view ? (
        <main class="page" aria-label={view.title}>
          <view.Page station={station} path={rest} />
          <div class="page-banners">
            <LinkBanner station={station} />
            <HandOverBanner station={station} />
            <NoticeBanners station={station} />
          </div>
        </main>
      ) : (
        <DrivePage desk={desk} {...fittings} />
      )}
      {view ? (
        <WatchStrip station={station} />
      ) : (
        <StatusStrip station={station} speedLimit={desk.speedLimit} />
      )}
    </div>
  );
}
