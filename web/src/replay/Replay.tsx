import { useSignal } from "@preact/signals";
import {
  ArrowLeft,
  ArrowLeftRight,
  ChartLine,
  CircleHelp,
  Download,
  History,
  SwitchCamera,
} from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { Panel } from "../app/desk";
import { hrefOf } from "../app/navigation";
import { Button } from "../controls/Button";
import { Help } from "../keyboard/Help";
import { listenForKeys } from "../keyboard/shortcuts";
import { MODE_TITLES } from "../modes/drivingMode";
import { PlotsDrawer } from "../plots/PlotsDrawer";
import { SceneView } from "../scene/SceneView";
import { nowS } from "../station/picture";
import { StatusStrip } from "../status/StatusStrip";
import { downloadUrl, tapeOf } from "./drives";
import { Notes } from "./Notes";
import { Player } from "./player";
import { replayShortcuts } from "./replayShortcuts";
import { TimeLine } from "./TimeLine";
import { Theatre } from "./theatre";
import { momentOf } from "./words";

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

function CameraBar({ theatre: { camera, scene } }: { theatre: Theatre }) {
  const shown = camera.camera.value;
  if (!shown && !camera.undecodable.value) return null;
  return (
    <section class="camera-bar" aria-label="Recorded camera">
      {shown ? (
        <>
          <span class="replay-camera">{shown.label}</span>
          <div class="camera-condition" data-tone="caution">
            {camera.frozen.value && "No newer picture"}
          </div>
          {camera.hasOthers.value && (
            <Button
              icon={SwitchCamera}
              label="Next camera"
              shortcut="J"
              onPress={() => camera.chooseNext()}
            />
          )}
          <Button
            icon={ArrowLeftRight}
            label="Swap map and camera"
            shortcut="V"
            onPress={() => scene.swap()}
          />
        </>
      ) : (
        <span class="replay-camera soft">This video needs HTTPS, or a browser with H.264.</span>
      )}
    </section>
  );
}

function Moment({ player }: { player: Player }) {
  const startedAt = player.drive.value?.started_at;
  return <>{startedAt !== undefined && momentOf(startedAt + player.timeS.value)}</>;
}

export function Replay({ id }: { id: string }) {
  const theatre = Theatre.shared;
  const { station, scene, helm } = theatre;
  const [player] = useState(() => new Player(tapeOf(id), theatre));
  const open = useSignal<Partial<Record<Panel, boolean>>>({});
  const toggle = (panel: Panel) => {
    open.value = { ...open.value, [panel]: !open.value[panel] };
  };
  const shortcuts = replayShortcuts(player, theatre, toggle);
  useEffect(() => {
    const closeHelp = {
      keys: ["Escape"],
      does: "Close the help",
      when: () => Boolean(open.peek().help),
      run: () => toggle("help"),
    };
    const keys = [closeHelp, ...Object.values(shortcuts).flat()];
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
        <Button
          icon={ChartLine}
          pressed={Boolean(open.value.plots)}
          onPress={() => toggle("plots")}
        >
          Plots
        </Button>
        <Button
          icon={CircleHelp}
          label="Help"
          shortcut="?"
          pressed={Boolean(open.value.help)}
          onPress={() => toggle("help")}
        />
      </header>
      {drive && <Notes player={player} drive={drive} log={theatre.commands} />}
      <div class="stage">
        <SceneView
          scene={scene}
          stale={station.stale.value}
          frozen={theatre.camera.frozen.value}
          legendOpen={Boolean(open.value.legend)}
          onToggleLegend={() => toggle("legend")}
        >
          <CameraBar theatre={theatre} />
        </SceneView>
        <div class="stage-top">
          {error && (
            <div class="banner floating" role="alert" data-tone="caution">
              <span>{error}</span>
              <Button class="button primary" onPress={() => player.open()}>
                Try again
              </Button>
            </div>
          )}
        </div>
        {open.value.help && <Help groups={shortcuts} onClose={() => toggle("help")} />}
      </div>
      {open.value.plots && <PlotsDrawer station={station} link={theatre.link} />}
      <TimeLine player={player} />
      {drive && <StatusStrip station={station} speedLimit={theatre.speedLimit} />}
    </div>
  );
}
