import { ARROWS, type Shortcut } from "../keyboard/shortcuts";
import { MODE_TITLES } from "../modes/drivingMode";
import { MODES } from "../protocol";
import { viewShortcuts } from "../scene/viewShortcuts";
import type { Station } from "../station/station";
import type { Desk } from "./desk";

const PAN_STEP_PX = 60;

/** A slip of the finger must not take a vehicle that is still stuck out of the queue. */
function handBackByKey(station: Station): void {
  const { notices, watching, picture } = station;
  const about = `handing back ${watching.value}`;
  const asked = notices.shown.value.some((notice) => notice.about === about);
  notices.withdraw(about);
  if (asked || picture.value?.mission.value?.outcome === "arrived") void station.handBack();
  else notices.post(`Press Y again to hand ${watching.value} back.`, "caution", about);
}

function commandShortcuts(desk: Desk): Shortcut[] {
  const { station, helm } = desk;
  return [
    {
      keys: ["Enter"],
      does: "Engage again after a stop",
      when: () => station.picture.value?.latched.value ?? false,
      run: () => helm.engage(),
    },
    {
      keys: ["X"],
      does: "Cancel, and stop gently",
      when: () => station.mayCommand.value,
      run: () => helm.cancel(),
    },
    {
      keys: ["C"],
      does: "Take, ask for, release control",
      run() {
        if (station.inControl.value) station.release();
        else if (station.mayCommand.value) station.claim();
        else station.askForControl({ withdraw: station.lease.value?.you_asked });
      },
    },
    {
      keys: ["Y"],
      does: "Hand the vehicle back",
      when: () => station.inControl.value,
      run: () => handBackByKey(station),
    },
    {
      keys: ["PageDown", "PageUp"],
      does: "Speed limit",
      run: (key) => desk.speedLimit.step(key === "PageUp" ? 1 : -1),
    },
    {
      keys: helm.usable.value.map((mode) => `${MODES.indexOf(mode) + 1}`),
      does: "Mode",
      run: (key) => helm.choose(MODES[Number(key) - 1] ?? "corridor"),
    },
  ];
}

/** By the heading under which the help lists them. */
export function deskShortcuts(desk: Desk): Record<string, Shortcut[]> {
  const { station, scene, helm } = desk;
  const mode = station.mayOperate.value ? desk.mode.value : null;
  return {
    ...(mode && { [MODE_TITLES[helm.selected.value ?? "corridor"]]: mode.shortcuts }),
    Mouse: [
      ...(mode?.gestures ?? []),
      { keys: ["Right drag", "Ctrl+Drag"], does: "Pan" },
      { keys: ["Wheel"], does: "Zoom" },
    ],
    Vehicle: [
      { keys: ["Space"], does: "Emergency stop", run: () => station.emergencyStop() },
      ...(station.mayOperate.value ? commandShortcuts(desk) : []),
    ],
    View: [
      {
        keys: Object.keys(ARROWS).map((arrow) => `Shift+${arrow}`),
        does: "Pan, unless the arrows drive",
        repeats: true,
        run(key) {
          const [right, down] = ARROWS[key.replace("Shift+", "")] ?? [0, 0];
          scene.view.pan(-right * PAN_STEP_PX, -down * PAN_STEP_PX);
        },
      },
      ...viewShortcuts(scene.view),
      ...desk.cameraKeys.value,
      ...desk.panels.shortcuts,
    ],
  };
}

/** Every shortcut, in the order in which they get a key. */
export function activeShortcuts(desk: Desk): Shortcut[] {
  const closeDevices = {
    keys: ["Escape"],
    does: "Close the devices",
    when: () => desk.input.calibrating.value,
    run: () => desk.input.calibrate(false),
  };
  return [desk.panels.closeHelp, closeDevices, ...Object.values(deskShortcuts(desk)).flat()];
}
