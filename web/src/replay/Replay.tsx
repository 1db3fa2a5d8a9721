import { ArrowLeft, CircleAlert, Download, History } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { hrefOf } from "../app/navigation";
import { PanelButtons } from "../app/PanelButtons";
import { Panels } from "../app/panels";
import { Button } from "../controls/Button";
import { momentOf } from "../controls/moment";
import { Banner } from "../guidance/Banner";
import { Help } from "../keyboard/Help";
import { listenForKeys } from "../keyboard/shortcuts";
import { MODE_TITLES } from "../modes/drivingMode";
import { PlotsDrawer } from "../plots/PlotsDrawer";
import { SceneView } from "../scene/SceneView";
import { nowS } from "../station/clock";
import { StatusStrip } from "../status/StatusStrip";
import { CameraBar } from "./CameraBar";
import { downloadUrl, tapeOf } from "./drives";
import { Notes } from "./Notes";
import { Player } from "./player";
import { replayShortcuts } from "./replayShortcuts";
import { TimeLine } from "./TimeLine";
import { Theatre } from "./theatre";

/** So that a tab that was hidden goes on where it was. */
const MAX_STEP_S = 0.25;
const REFRESH_MS = 2000;

/** Returns how to stop. */
function run(player: Player, theatre: Theatre): () => void {
  let steppedAtS = nowS();
  const onFrame = () => {
    request = requestAnimationFrame(onFrame);
    const stepS = Math.min(nowS() - steppedAtS, MAX_STEP_S);
    steppedAtS = nowS();
    player.advance(stepS);
    theatre.paused = !player.playing.peek();
  };
  let request = requestAnimationFrame(onFrame);
  const refreshing = setInterval(
    () => player.drive.peek()?.outcome === "recording" && !player.error.peek() && player.open(),
    REFRESH_MS,
  );
  void player.open();
  return () => {
    cancelAnimationFrame(request);
    clearInterval(refreshing);
    player.close();
    theatre.restart(null, 0);
  };
}

function Moment({ player }: { player: Player }) {
  const startedAt = player.drive.value?.started_at;
  return <>{startedAt !== undefined && momentOf(startedAt + player.timeS.value)}</>;
}

export function Replay({ id }: { id: string }) {
  const theatre = Theatre.shared;
  const { station, scene, helm } = theatre;
  const [player] = useState(() => new Player(tapeOf(id), theatre));
  const [panels] = useState(() => new Panels());
  const open = panels.open.value;
  const shortcuts = replayShortcuts(player, theatre, panels);
  useEffect(() => {
    const keys = [panels.closeHelp, ...Object.values(shortcuts).flat()];
    // Space is left to the page's own listener, which stops the live vehicle.
    const stops = [
      run(player, theatre),
      listenForKeys(
        () => keys,
        () => {},
      ),
    ];
    return () => {
      for (const stop of stops) stop();
    };
  }, [player]);
  const [drive, error, mode] = [player.drive.value, player.error.value, helm.selected.value];
  return (
    <div class="replay">
      <header class="replay-bar">
        <a class="button" href={hrefOf("recordings")}>
          <ArrowLeft size={16} aria-hidden="true" />
          All drives
        </a>
        <span class="replay-badge">
          <History size={16} aria-hidden="true" />
          Replay
        </span>
        <h2>{drive?.vehicle ?? (error ? "No drive" : "Opening…")}</h2>
        <p class="soft">
          <Moment player={player} />
          {mode && ` · ${MODE_TITLES[mode]} mode`}
        </p>
        {drive && (
          <a class="button" href={downloadUrl(id)} download>
            <Download size={16} aria-hidden="true" />
            Download
          </a>
        )}
        <PanelButtons panels={panels} />
      </header>
      {drive && <Notes player={player} drive={drive} log={theatre.commands} />}
      <div class="stage">
        <SceneView
          scene={scene}
          stale={station.stale.value}
          frozen={theatre.camera.frozen.value}
          legendOpen={open.legend}
          onToggleLegend={() => panels.toggle("legend")}
        >
          <CameraBar theatre={theatre} />
        </SceneView>
        <div class="stage-top">
          {error && (
            <Banner icon={CircleAlert} tone="caution" text={error}>
              <Button class="button primary" onPress={() => player.open()}>
                Try again
              </Button>
            </Banner>
          )}
        </div>
        {open.help && <Help groups={shortcuts} onClose={() => panels.toggle("help")} />}
      </div>
      {open.plots && <PlotsDrawer station={station} link={theatre.link} />}
      <TimeLine player={player} />
      {drive && <StatusStrip station={station} speedLimit={theatre.speedLimit} />}
    </div>
  );
}
