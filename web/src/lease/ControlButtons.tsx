import { useSignal } from "@preact/signals";
import { CircleCheck, Hand } from "lucide-preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { Button } from "../controls/Button";
import type { Station } from "../station/station";
import "./controlButtons.css";

interface Props {
  station: Station;
}

/** Not modal, so that the stop button stays within reach. */
function TakeOver({ station, holder }: Props & { holder: string }) {
  const asking = useSignal(false);
  const box = useRef<HTMLDivElement>(null);
  const close = () => {
    asking.value = false;
  };
  useLayoutEffect(() => {
    box.current?.querySelector("button")?.focus();
  }, [asking.value]);
  return (
    <>
      <Button
        class="button outlined"
        pressed={asking.value}
        onPress={() => {
          asking.value = !asking.value;
        }}
      >
        Take over…
      </Button>
      {asking.value && (
        <div
          ref={box}
          class="take-over floating"
          role="alertdialog"
          aria-label="Take over"
          aria-describedby="take-over-question"
          onKeyDown={({ key }) => key === "Escape" && close()}
        >
          <p id="take-over-question">
            Take {station.watching.value} from {holder} without asking? If it is moving, it stops
            until you engage it.
          </p>
          <Button class="button outlined" onPress={close}>
            Leave it
          </Button>
          <Button
            class="button primary"
            onPress={() => {
              close();
              station.claim({ takeOver: true });
            }}
          >
            Take over
          </Button>
        </div>
      )}
    </>
  );
}

function Choices({ station }: Props) {
  const lease = station.lease.value;
  if (!lease) return null;
  if (lease.yours) {
    const arrived = station.picture.value?.mission.value?.outcome === "arrived";
    return (
      <>
        <Button
          class={arrived ? "button primary" : "button outlined"}
          icon={CircleCheck}
          shortcut="Y"
          onPress={() => station.handBack()}
        >
          Hand back
        </Button>
        <Button key="lease" class="button outlined" shortcut="C" onPress={() => station.release()}>
          Release
        </Button>
      </>
    );
  }
  if (!lease.holder || station.mayCommand.value) {
    return (
      <Button key="lease" class="button outlined" shortcut="C" onPress={() => station.claim()}>
        Take control
      </Button>
    );
  }
  const mayTakeOver = station.role.value === "supervisor" || lease.holder === station.account.value;
  return (
    <>
      {mayTakeOver && <TakeOver key={lease.epoch} station={station} holder={lease.holder} />}
      <Button
        key="lease"
        class="button outlined"
        icon={Hand}
        shortcut="C"
        disabled={Boolean(lease.asker) && !lease.you_asked}
        onPress={() => station.askForControl({ withdraw: lease.you_asked })}
      >
        {lease.you_asked ? "Withdraw request" : "Ask for control"}
      </Button>
    </>
  );
}

/** The ways in which this operator may get or give up the watched vehicle. */
export function ControlButtons({ station }: Props) {
  return (
    <div class="control-buttons">{station.mayOperate.value && <Choices station={station} />}</div>
  );
}
