import { Layers, LocateFixed, Minus, Plus, Rotate3d } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { Button } from "../controls/Button";
import { Legend } from "./Legend";
import { ZOOM_STEP } from "./mapView";
import { attachPointer } from "./pointerInput";
import { ScaleBar } from "./ScaleBar";
import type { Scene } from "./scene";
import "./sceneView.css";

interface Props {
  scene: Scene;
  stale: boolean;
  /** The camera's picture is not live. */
  frozen: boolean;
  /** What goes under the inset. */
  children: ComponentChildren;
  legendOpen: boolean;
  onToggleLegend(): void;
}

export function SceneView({ scene, stale, frozen, children, legendOpen, onToggleLegend }: Props) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const inset = useRef<HTMLCanvasElement>(null);
  const { view } = scene;
  const showsCamera = scene.showsCamera.value;
  useEffect(() => {
    if (!canvas.current || !inset.current) return;
    const stops = [scene.run(canvas.current, inset.current), attachPointer(canvas.current, scene)];
    return () => {
      for (const stop of stops) stop();
    };
  }, [scene]);
  return (
    <>
      <canvas
        ref={canvas}
        class="scene"
        data-stale={stale || (showsCamera && frozen)}
        aria-label={`${showsCamera ? "Camera picture" : "Map around the vehicle"}. The arrow keys aim a pose, and Enter sends it.`}
      />
      <div class="inset floating">
        <canvas
          ref={inset}
          hidden={!scene.hasCamera.value}
          data-stale={stale || (!showsCamera && frozen)}
          aria-label={showsCamera ? "Small map" : "Small camera picture"}
          onClick={() => scene.swap()}
        />
        {children}
      </div>
      <ScaleBar pixelsPerMetre={scene.pixelsPerMetre.value} />
      <div class="view-buttons floating">
        <Button icon={Plus} label="Zoom in" shortcut="+" onPress={() => view.zoom(ZOOM_STEP)} />
        <Button
          icon={Minus}
          label="Zoom out"
          shortcut="-"
          onPress={() => view.zoom(1 / ZOOM_STEP)}
        />
        <Button
          icon={LocateFixed}
          label="Follow the vehicle"
          shortcut="F"
          pressed={view.following.value}
          disabled={view.chasing.value}
          onPress={() => view.toggleFollowing()}
        />
        <Button
          icon={Rotate3d}
          label="Chase view"
          shortcut="T"
          pressed={view.chasing.value}
          onPress={() => view.setChasing(!view.chasing.value)}
        />
        <Button
          icon={Layers}
          label="Legend and layers"
          shortcut="L"
          pressed={legendOpen}
          onPress={onToggleLegend}
        />
      </div>
      {legendOpen && <Legend scene={scene} />}
    </>
  );
}
