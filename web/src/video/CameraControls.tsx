import { useSignal } from "@preact/signals";
import { ArrowLeftRight, Info, Video, VideoOff, X } from "lucide-preact";
import { Button } from "../controls/Button";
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
