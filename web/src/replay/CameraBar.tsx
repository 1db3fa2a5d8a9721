import { ArrowLeftRight, SwitchCamera } from "lucide-preact";
import { Button } from "../controls/Button";
import type { Theatre } from "./theatre";

export function CameraBar({ theatre: { camera, scene } }: { theatre: Theatre }) {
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
