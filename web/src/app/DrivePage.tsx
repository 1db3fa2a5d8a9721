import { ChartLine, CircleHelp } from "lucide-preact";
import { Button } from "../controls/Button";
import { VehicleList } from "../fleet/VehicleList";
import { Whereabouts } from "../geo/Whereabouts";
import { Banners } from "../guidance/Banners";
import { HintLine } from "../guidance/HintLine";
import { Help } from "../keyboard/Help";
import { ModeTabs } from "../modes/ModeTabs";
import { PlotsDrawer } from "../plots/PlotsDrawer";
import { SceneView } from "../scene/SceneView";
import { LinkShaper } from "../simulator/LinkShaper";
import { Scenarios } from "../simulator/Scenarios";
import { CameraControls, FrozenBanner } from "../video/CameraControls";
import type { Desk } from "./desk";
import { deskShortcuts } from "./deskShortcuts";
import type { fitOut } from "./fittings";

export function DrivePage({ desk, feed, link }: { desk: Desk } & ReturnType<typeof fitOut>) {
  const { station } = desk;
  const open = desk.open.value;
  return (
    <div class="drive-page">
      <header class="top-bar">
        <ModeTabs desk={desk} />
        <HintLine desk={desk} />
        <Button icon={ChartLine} pressed={open.plots} onPress={() => desk.toggle("plots")}>
          Plots
        </Button>
        <Button
          icon={CircleHelp}
          label="Help"
          shortcut="?"
          pressed={open.help}
          onPress={() => desk.toggle("help")}
        />
      </header>
      <aside class="side-bar">
        <VehicleList station={station} />
        <Whereabouts station={station} />
        <Scenarios station={station} startMover={desk.startMover} />
        <LinkShaper key={station.watching.value} station={station} />
      </aside>
      <main class="stage">
        <SceneView
          scene={desk.scene}
          stale={station.stale.value}
          legendOpen={open.legend}
          onToggleLegend={() => desk.toggle("legend")}
          frozen={feed.frozenS.value > 0}
        >
          <CameraControls feed={feed} scene={desk.scene} />
        </SceneView>
        <div class="stage-top">
          <Banners desk={desk} />
          {!station.stale.value && <FrozenBanner feed={feed} />}
        </div>
        <div class="stage-bottom">{desk.mode.value?.toolbar()}</div>
        {open.help && <Help groups={deskShortcuts(desk)} onClose={() => desk.toggle("help")} />}
      </main>
      {open.plots && <PlotsDrawer station={station} link={link} />}
    </div>
  );
}
