import type { Desk } from "../app/desk";
import { Button } from "../controls/Button";
import { MODES, type Mode } from "../protocol";

const TITLES: Record<Mode, string> = {
  direct: "Direct",
  corridor: "Corridor",
  suggest: "Suggest",
  virtual: "Virtual",
  goal: "Goal",
};

export function ModeTabs({ desk }: { desk: Desk }) {
  const offered = desk.station.picture.value?.hello.modes ?? [];
  return (
    <nav aria-label="Mode">
      {MODES.filter((mode) => offered.includes(mode)).map((mode) => (
        <Button
          key={mode}
          shortcut={`${MODES.indexOf(mode) + 1}`}
          pressed={mode === desk.modeName.value}
          disabled={!desk.usableModes.value.includes(mode)}
          onPress={() => desk.chooseMode(mode)}
        >
          {TITLES[mode]}
        </Button>
      ))}
    </nav>
  );
}
