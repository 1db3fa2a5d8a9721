import { useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { Button } from "../controls/Button";
import { nowS } from "../station/clock";
import type { Binding, Bindings, Device } from "./bindings";
import { clash, Learner, restOf } from "./learner";
import { ASKING_ORDER, ROLE_TEXTS } from "./roles";

const WATCH_MS = 20;

interface Props {
  /** The device as it is now. Browsers hand out a new object for each reading. */
  read(): Device | undefined;
  /** Null when given up. */
  onDone(bindings: Bindings | null): void;
}

/** Learns where everything rests, and then asks for one control after another. */
export function Wizard({ read, onDone }: Props) {
  const rest = useSignal<Binding[] | null>(null);
  const step = useSignal(0);
  const learnt = useSignal<Bindings>({});
  const remark = useSignal("");
  const role = ASKING_ORDER[step.value];
  const advance = () => {
    remark.value = "";
    step.value += 1;
    if (step.value === ASKING_ORDER.length) onDone(learnt.value);
  };

  useEffect(() => {
    const resting = rest.value;
    if (!resting || !role) return;
    let learner = new Learner(resting);
    const timer = setInterval(() => {
      const device = read();
      const found = device && learner.watch(device, nowS());
      if (learner.moved) remark.value = "Now let go. If it is let go already, start again.";
      if (!found) return;
      learner = new Learner(resting);
      const taken = ASKING_ORDER.find((other) => {
        const binding = learnt.value[other];
        return binding && clash(binding, found);
      });
      if (taken) {
        remark.value = `That one is “${ROLE_TEXTS[taken].name}” already. Choose another.`;
        return;
      }
      learnt.value = { ...learnt.value, [role]: found };
      advance();
    }, WATCH_MS);
    return () => clearInterval(timer);
  }, [rest.value, role]);

  const giveUp = <Button onPress={() => onDone(null)}>Discard</Button>;
  if (!rest.value || !role) {
    const start = () => {
      const device = read();
      rest.value = device ? restOf(device) : null;
    };
    return (
      <div class="wizard">
        <h3>Work every pedal, trigger and switch once. Then let go, and centre the steering.</h3>
        <p class="soft">A browser does not know where a control rests until it has moved.</p>
        <footer>
          {giveUp}
          <Button class="button primary" onPress={start}>
            All at rest
          </Button>
        </footer>
      </div>
    );
  }
  const { name, ask } = ROLE_TEXTS[role];
  const restart = () => {
    rest.value = null;
    step.value = 0;
    learnt.value = {};
    remark.value = "";
  };
  return (
    <div class="wizard">
      <progress value={step.value} max={ASKING_ORDER.length} aria-label="Controls asked for" />
      <h3 aria-live="polite">{ask ?? `Press and release the button for “${name}”.`}</h3>
      <p class="soft">{remark.value || "Skip what this device does not have."}</p>
      <footer>
        {giveUp}
        <Button onPress={restart}>Start again</Button>
        <Button class="button outlined" onPress={advance}>
          Skip
        </Button>
        <Button
          class="button primary"
          disabled={!Object.keys(learnt.value).length}
          onPress={() => onDone(learnt.value)}
        >
          Save
        </Button>
      </footer>
    </div>
  );
}
