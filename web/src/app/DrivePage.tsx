import { HelpQueue } from "../fleet/HelpQueue";
import { turnTo } from "../fleet/turnTo";
import { WatchedVehicle } from "../fleet/WatchedVehicle";
import { Whereabouts } from "../geo/Whereabouts";
import { Banners } from "../guidance/Banners";
import { HintLine } from "../guidance/HintLine";
import { Help } from "../keyboard/Help";
import { ControlButtons } from "../lease/ControlButtons";
import { ModeTabs } from "../modes/ModeTabs";
import { PlotsDrawer } from "../plots/PlotsDrawer";
import { SceneView } from "../scene/SceneView";
import { LinkShaper } from "../simulator/LinkShaper";
import { Scenarios } from "../simulator/Scenarios";
import { CameraControls } from "../video/CameraControls";
import { FrozenBanner } from "../video/FrozenBanner";
import type { Desk } from "./desk";
import { deskShortcuts } from "./deskShortcuts";
import type { fitOut } from "./fittings";
import { PanelButtons } from "./PanelButtons";

/** The rest are in the fleet view, so that the side bar keeps room for the vehicle in hand. */
const LISTED_CALLS = 4;

function SideBar({ desk: { station, startMover } }: { desk: Desk }) {
  const alone = station.fleet.value.length === 1 && Boolean(station.summary.value);
  return (
    <aside class="side-bar">
      {!alone && (
        <HelpQueue
          station={station}
          chosen={station.watching.value}
          onChoose={(vehicle) => turnTo(station, vehicle)}
          most={LISTED_CALLS}
        />
      )}
      <WatchedVehicle station={station} />
      <Whereabouts station={station} />
      {station.mayOperate.value && (
        <>
          <Scenarios station={station} startMover={startMover} open={alone} />
          <LinkShaper key={station.watching.value} station={station} open={alone} />
        </>
      )}
    </aside>
  );
}

export function DrivePage({ desk, feed, link }: { desk: Desk } & ReturnType<typeof fitOut>) {
  const { station, panels } = desk;
  const open = panels.open.value;
  return (
    <div class="drive-page">
      <header class="top-bar">
        <ModeTabs desk={desk} />
        <ControlButtons station={station} />
        <PanelButtons panels={panels} />
        <HintLine desk={desk} />
      </header>
      <main class="stage">
        <SceneView
          scene={desk.scene}
          stale={station.stale.value}
          legendOpen={open.legend}
          onToggleLegend={() => panels.toggle("legend")}
          frozen={feed.frozenS.value > 0}
        >
          <CameraControls feed={feed} scene={desk.scene} />
        </SceneView>
        <div class="stage-top">
          <Banners desk={desk} />
          {!station.stale.value && <FrozenBanner feed={feed} />}
        </div>
        <div class="stage-bottom">{station.mayOperate.value && desk.mode.value?.toolbar()}</div>
        {open.help && <Help groups={deskShortcuts(desk)} onClose={() => panels.toggle("help")} />}
      </main>
      <SideBar desk={desk} />
      {open.plots && <PlotsDrawer station={station} link={link} />}
    </div>
  );
}
