import type { Shortcut } from "../keyboard/shortcuts";
import type { Scene } from "../scene/scene";
import type { CameraFeed } from "./cameraFeed";

export function cameraShortcuts(feed: CameraFeed, scene: Scene): Shortcut[] {
  const when = () => feed.cameras.value.length > 0;
  const swap = () => {
    scene.cameraFirst.value = !scene.showsCamera.value;
    feed.on.value = true;
  };
  return [
    { keys: ["V"], does: "Swap map and camera", when, run: swap },
    { keys: ["J"], does: "Next camera", when, run: () => feed.chooseNext() },
    { keys: ["O"], does: "Video on, off", when, run: () => feed.toggle() },
  ];
}
