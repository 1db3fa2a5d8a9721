import { ArrowDownToLine, Check, Hourglass, Undo2 } from "lucide-preact";
import { Button } from "../controls/Button";
import { Stepper } from "../controls/Stepper";
import { CancelButton } from "../modes/CancelButton";
import type { ModeContext } from "../modes/drivingMode";
import type { Drafting } from "./drafting";
import "./corridorToolbar.css";

export function CorridorToolbar({ drafting, station, helm }: ModeContext & { drafting: Drafting }) {
  const disabled = !station.mayCommand.value;
  const { editor, reverse } = drafting;
  const nothingToEdit = disabled || !editor.shown.value;
  const decimals = Math.max(0, -Math.round(Math.log10(drafting.widthStepM)));
  return (
    <section class="toolbar floating" aria-label="Corridor">
      <Standing drafting={drafting} />
      <span class="caption">Width</span>
      <Stepper
        less="Narrower"
        more="Wider"
        keys={["[", "]"]}
        disabled={disabled}
        onStep={(step) => drafting.changeWidth(step)}
      >
        {drafting.widthM.value.toFixed(decimals)} m
      </Stepper>
      <Button
        icon={ArrowDownToLine}
        shortcut="R"
        pressed={reverse.value}
        disabled={disabled}
        onPress={() => {
          reverse.value = !reverse.value;
        }}
      >
        Reverse
      </Button>
      <Button icon={Undo2} shortcut="Z" disabled={nothingToEdit} onPress={() => editor.undo()}>
        Undo
      </Button>
      <CancelButton station={station} helm={helm} pending={!nothingToEdit} />
    </section>
  );
}

function Standing({ drafting: { editor } }: { drafting: Drafting }) {
  const shown = editor.shown.value;
  const count = shown ? shown.dropped + shown.segments.length : 0;
  const segments = `${count} segment${count === 1 ? "" : "s"}`;
  const settled = shown ? `${segments} accepted` : "No corridor";
  const pending = shown ? `${segments}, pending` : "Cancelling";
  const Icon = editor.pending.value ? Hourglass : shown && Check;
  return (
    <output class="corridor-standing" aria-label="Corridor status">
      {Icon && <Icon size={15} />}
      {editor.pending.value ? pending : settled}
    </output>
  );
}
