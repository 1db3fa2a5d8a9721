/** The scene's colours. Cyan is the operator's wish, green the vehicle's plan, amber a caution. */
export const palette = {
  unknown: "#0b0f14",
  unseenRoad: "#151b23",
  free: "#27313d",
  occupied: "#11151a",
  hatch: "#1b2026",
  edge: "#5d6570",
  obstacle: "#ff8a5c",
  lane: "#8fa0b340",
  route: "#a9b6c5",
  corridor: "#56d4e8",
  pending: "#d6e2ee",
  plan: "#6fe3a1",
  bounds: "#e8d47a",
  roadUser: "#b9a5ff",
  caution: "#ffc14d",
  danger: "#ff6b6b",
  text: "#e8eef4",
  glass: "#22303e",
} as const;

/** A `#rrggbb` colour at an opacity. */
export const faded = (colour: string, opacity: number) =>
  colour +
  Math.round(opacity * 255)
    .toString(16)
    .padStart(2, "0");

export const SCENE_FONT = '"Inter Variable", system-ui, sans-serif';
