import {
  ArrowDown,
  ArrowUp,
  Check,
  CornerUpLeft,
  CornerUpRight,
  Flag,
  Spline,
} from "lucide-preact";
import { Button } from "../controls/Button";
import { CancelButton } from "../modes/CancelButton";
import type { ModeContext } from "../modes/drivingMode";
import type { Choosing } from "./choosing";
import "./suggestToolbar.css";

const ICONS = { left: CornerUpLeft, straight: ArrowUp, right: CornerUpRight, back: ArrowDown };

type Props = { choosing: Choosing };

function Options({ choosing }: Props) {
  return (
    <>
      {choosing.options.value.map((option) => (
        <span key={option.id} class="suggestion" style={{ "--accent": option.colour }}>
          <Button
            icon={ICONS[option.direction]}
            pressed={choosing.marked.value?.option?.id === option.id}
            disabled={!choosing.enabled}
            onPress={() => choosing.mark({ option })}
          >
            {option.title}
          </Button>
        </span>
      ))}
    </>
  );
}

function Confirm({ choosing, children }: Props & { children: string }) {
  const possible = choosing.enabled && choosing.marked.value !== null;
  return (
    <Button
      class={possible ? "button primary" : "button outlined"}
      icon={Check}
      shortcut="Enter"
      disabled={!possible}
      onPress={() => choosing.confirm()}
    >
      {children}
    </Button>
  );
}

/** The suggestions have a row of their own, so that the buttons stay put as they come and go. */
export function SuggestToolbar({ choosing, station, helm }: Props & ModeContext) {
  return (
    <div class="suggest-toolbars">
      {choosing.options.value.length > 0 && (
        <section class="toolbar floating" aria-label="Suggestions">
          <Options choosing={choosing} />
        </section>
      )}
      <section class="toolbar floating" aria-label="Picked path">
        <Confirm choosing={choosing}>Confirm</Confirm>
        <Button
          icon={Flag}
          shortcut="D"
          disabled={!choosing.enabled || !choosing.destinationStop.value}
          onPress={() => choosing.markDestination()}
        >
          Stop at destination
        </Button>
        <Button
          icon={Spline}
          shortcut="E"
          disabled={!choosing.enabled || !choosing.hasPath.value}
          onPress={() => choosing.editAsCorridor()}
        >
          Edit as corridor
        </Button>
        <CancelButton station={station} helm={helm} pending={choosing.pending.value !== null} />
      </section>
    </div>
  );
}

/** Beside the controls of direct driving. */
export function PickingToolbar({ choosing }: Props) {
  if (!choosing.options.value.length) return null;
  return (
    <section class="toolbar floating" aria-label="Suggestions">
      <kbd title="Mark the next suggestion">N</kbd>
      <Options choosing={choosing} />
      <Confirm choosing={choosing}>Let it drive</Confirm>
    </section>
  );
}
