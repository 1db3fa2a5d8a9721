import type { VNode } from "preact";
import type { Hint } from "../guidance/hint";
import type { Shortcut } from "../keyboard/shortcuts";
import type { Mode } from "../protocol";
import type { Layer, Tool } from "../scene/layer";
import { sceneLayers } from "../scene/layers";
import type { Contribution, DrivingMode } from "./drivingMode";

/** The selected mode together with what the others add to it. */
export interface Arrangement {
  tool: Tool | null;
  layers: Layer[];
  shortcuts: Shortcut[];
  gestures: Shortcut[];
  toolbar(): VNode;
  hint(): Hint;
}

export function arrange(modes: Map<Mode, DrivingMode>, name: Mode): Arrangement | null {
  const selected = modes.get(name);
  if (!selected) return null;
  const guests = [...modes.values()].flatMap(({ alongside }) =>
    alongside?.modes.includes(name) ? [alongside] : [],
  );
  const parts: Contribution[] = [selected, ...guests];
  return {
    tool: parts.find(({ tool }) => tool)?.tool ?? null,
    layers: stack(parts.toReversed()),
    shortcuts: parts.flatMap(({ shortcuts }) => shortcuts ?? []),
    gestures: parts.flatMap(({ gestures }) => gestures ?? []),
    toolbar: () => <>{parts.toReversed().map((part) => part.toolbar?.())}</>,
    hint: () => selected.hint(),
  };
}

/** The scene has one place for ground layers and one for overlays, which the parts share. */
function stack(parts: Contribution[]): Layer[] {
  const places = { ground: { draw() {} }, overlay: { draw() {} } };
  return sceneLayers(places).flatMap((layer) => {
    const place = (["ground", "overlay"] as const).find((each) => places[each] === layer);
    return place ? parts.flatMap(({ layers }) => layers?.[place] ?? []) : layer;
  });
}
