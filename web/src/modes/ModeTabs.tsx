import type { Desk } from "../app/desk";
import { Button } from "../controls/Button";
import { MODES } from "../protocol";
import { MODE_TITLES } from "./drivingMode";

export function ModeTabs({ desk: { helm, station } }: { desk: Desk }) {
  if (!station.mayOperate.value) {
    const mode = helm.selected.value;
    return <p class="mode-shown soft">{mode && `${MODE_TITLES[mode]} mode`}</p>;
  }
  return (
    <nav aria-label="Mode">
      {helm.usable.value.map((mode) => (
        <Button
          key={mode}
          shortcut={`${MODES.indexOf(mode) + 1}`}
          pressed={mode === helm.selected.value}
          disabled={mode !== helm.selected.value && !station.mayCommand.value}
          onPress={() => helm.choose(mode)}
        >
          {MODE_TITLES[mode]}
        </Button>
      ))}
    </nav>
  );
}
