import { useSignal } from "@preact/signals";
import { ArrowLeftRight, Info, Snowflake, Video, VideoOff, X } from "lucide-preact";
import { Button } from "../controls/Button";
import type { Shortcut } from "../keyboard/shortcuts";
import type { Scene } from "../scene/scene";
import type { CameraFeed, Fallback } from "./cameraFeed";
import "./video.css";

const FALLBACK_HINTS: Record<Fallback, string> = {
  insecure_page:
    "Browsers decode video only over HTTPS or on localhost, so this is JPEG. Open the tower over HTTPS for a smoother picture.",
  no_decoder: "This browser cannot decode H.264, so this is JPEG, which needs more of the link.",
};

interface Props {
  feed: CameraFeed;
  scene: Scene;
}

export function cameraShortcuts({ feed, scene }: Props): Shortcut[] {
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

function Condition({ feed }: { feed: CameraFeed }) {
  if (!feed.hasPicture.value) return <span data-tone="caution">No picture yet</span>;
  if (feed.frozenS.value) return <span data-tone="caution">Frozen {feed.frozenS.value} s</span>;
  return (
    <span class="soft">
      {feed.fallback.value ? "JPEG" : "H.264"} · {feed.framesPerS.value}/s
    </span>
  );
}

/** The bar under the inset. */
export function CameraControls({ feed, scene }: Props) {
  const hintRead = useSignal(false);
  const [cameras, shown, fallback] = [feed.cameras.value, feed.camera.value, feed.fallback.value];
  if (!cameras.length) return null;
  if (!shown) {
    return (
      <section class="camera-bar" aria-label="Cameras">
        <Button icon={Video} shortcut="O" onPress={() => feed.toggle()}>
          Video is off
        </Button>
      </section>
    );
  }
  return (
    <section aria-label="Cameras">
      <div class="camera-bar">
        {cameras.map(({ id, label }) => (
          <Button key={id} pressed={id === shown.id} onPress={() => feed.choose(id)}>
            {label}
          </Button>
        ))}
        <div class="camera-condition">
          <Condition feed={feed} />
        </div>
        <Button
          icon={ArrowLeftRight}
          label="Swap map and camera"
          shortcut="V"
          onPress={() => scene.swap()}
        />
        <Button icon={VideoOff} label="Video off" shortcut="O" onPress={() => feed.toggle()} />
      </div>
      {fallback && !hintRead.value && (
        <p class="camera-hint soft">
          <Info size={14} aria-hidden="true" />
          {FALLBACK_HINTS[fallback]}
          <Button
            icon={X}
            label="Dismiss"
            onPress={() => {
              hintRead.value = true;
            }}
          />
        </p>
      )}
    </section>
  );
}

/** A frozen picture holds the vehicle back until the operator chooses to do without it. */
export function FrozenBanner({ feed }: { feed: CameraFeed }) {
  if (feed.frozenS.value < 2) return null;
  return (
    <div class="banner floating" role="alert" data-tone="caution">
      <Snowflake size={18} aria-hidden="true" />
      <span>The video is frozen, which ages your commands</span>
      <Button class="button primary" shortcut="O" onPress={() => feed.toggle()}>
        Go on by the map
      </Button>
    </div>
  );
}
