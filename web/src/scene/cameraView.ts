import type { ReadonlySignal } from "@preact/signals";
import { shifted } from "../geometry/plane";
import type { Camera, Pose } from "../protocol";
import { Perspective } from "./perspective";

export interface CameraPicture {
  image: CanvasImageSource;
  stamp: number;
  /** The vehicle's, when the picture was taken. */
  pose: Pose;
}

/** What the scene needs of the video. */
export interface CameraSource {
  /** Undefined while video is off, or the vehicle has none. */
  camera: ReadonlySignal<Camera | undefined>;
  picture: CameraPicture | null;
  /** Set by the scene when it has drawn a picture. */
  drawnStamp: number | null;
}

/** The whole picture in the middle of a pane, and the projection that matches it. */
export function throughCamera(width: number, height: number, camera: Camera, vehicle: Pose) {
  const scale = Math.min(width / camera.width, height / camera.height);
  const [across, down] = [camera.width * scale, camera.height * scale];
  const [left, top] = [(width - across) / 2, (height - down) / 2];
  const { fx, fy, cx, cy, pitch, roll } = camera;
  const place = shifted(vehicle, camera.ahead_m, camera.left_m);
  const eye = { ...place, yaw: vehicle.yaw + camera.yaw, upM: camera.up_m, pitch, roll };
  const lens = { fx: fx * scale, fy: fy * scale, cx: left + cx * scale, cy: top + cy * scale };
  return {
    projection: new Perspective(width, height, eye, lens),
    box: [left, top, across, down] as const,
  };
}
