import { ChartLine, CircleHelp } from "lucide-preact";
import { Button } from "../controls/Button";
import type { Panels } from "./panels";

export function PanelButtons({ panels }: { panels: Panels }) {
  const open = panels.open.value;
  return (
    <>
      <Button icon={ChartLine} pressed={open.plots} onPress={() => panels.toggle("plots")}>
        Plots
      </Button>
      <Button
        icon={CircleHelp}
        label="Help"
        shortcut="?"
        pressed={open.help}
        onPress={() => panels.toggle("help")}
      />
    </>
  );
}
