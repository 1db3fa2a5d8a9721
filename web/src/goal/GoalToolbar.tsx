import { Check, Replace, RotateCw, Undo2 } from "lucide-preact";
import { Button } from "../controls/Button";
import { CancelButton } from "../modes/CancelButton";
import type { ModeContext } from "../modes/drivingMode";
import type { Goals } from "./goals";
import "./goalToolbar.css";
import type { GoalTool } from "./tool";
import { standing } from "./words";

export function GoalToolbar(props: ModeContext & { goals: Goals; tool: GoalTool }) {
  const { goals, tool, station, helm } = props;
  const nothingProposed = !station.mayCommand.value || !goals.proposal.value;
  return (
    <section class="toolbar floating" aria-label="Goal">
      <output class="goal-standing" aria-label="Goal status">
        {standing(goals)}
      </output>
      <Button
        class={goals.mayConfirm.value ? "button primary" : "button outlined"}
        icon={Check}
        shortcut="Enter"
        disabled={!goals.mayConfirm.value}
        onPress={() => goals.confirm()}
      >
        Confirm
      </Button>
      <Button
        icon={RotateCw}
        shortcut="R"
        disabled={nothingProposed}
        onPress={() => tool.turnRound()}
      >
        Turn round
      </Button>
      <Button
        icon={Undo2}
        shortcut="Escape"
        disabled={nothingProposed}
        onPress={() => goals.discard()}
      >
        Discard
      </Button>
      <Button
        icon={Replace}
        shortcut="N"
        pressed={goals.confirmed.value.length > 0 && !goals.queues.value}
        disabled={!station.mayCommand.value || !goals.confirmed.value.length}
        onPress={() => goals.toggleReplacing()}
      >
        Replace
      </Button>
      <CancelButton station={station} helm={helm} pending={!nothingProposed} />
    </section>
  );
}
