import { useSignal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import { Button } from "../controls/Button";
import { Dialog } from "../controls/Dialog";
import { type Bindings, type Device, nameOf, worked } from "./bindings";
import { connectedPads, type PadSummary, type Pads } from "./pads";
import { ASKING_ORDER, ROLE_TEXTS } from "./roles";
import { Wizard } from "./Wizard";
import "./devices.css";

const REFRESH_MS = 50;
const SET_UP: Record<PadSummary["setUp"], string> = {
  standard: "Standard layout",
  calibrated: "Calibrated",
  unknown: "Does nothing until it is calibrated",
};

/** Every role with a live meter, to try a device out. */
function Meters({ pads, read }: { pads: Pads; read(): Device | undefined }) {
  const reading = useSignal({ device: read() });
  useEffect(() => {
    const timer = setInterval(() => {
      reading.value = { device: read() };
    }, REFRESH_MS);
    return () => clearInterval(timer);
  }, []);
  const { device } = reading.value;
  if (!device) return null;
  const bindings = pads.bindingsOf(device);
  return (
    <ul class="device-meters">
      {ASKING_ORDER.map((role) => {
        const [binding, { name }] = [bindings[role], ROLE_TEXTS[role]];
        return (
          <li key={role}>
            {name}
            <span class="soft">{binding ? nameOf(binding, device) : "not set"}</span>
            <progress aria-label={name} value={(binding && worked(device, binding)) ?? 0} />
          </li>
        );
      })}
    </ul>
  );
}

function DevicePage({ pads, summary }: { pads: Pads; summary: PadSummary }) {
  const learning = useSignal(false);
  const stored = useSignal(true);
  const read = () => connectedPads().find(({ index }) => index === summary.index);
  const finish = (bindings: Bindings | null) => {
    if (bindings && Object.keys(bindings).length) {
      stored.value = pads.calibrate(summary.id, bindings);
    }
    learning.value = false;
  };
  if (learning.value) return <Wizard read={read} onDone={finish} />;
  return (
    <>
      <Meters pads={pads} read={read} />
      <footer>
        <output data-tone={summary.setUp === "unknown" || !stored.value ? "caution" : "good"}>
          {stored.value ? SET_UP[summary.setUp] : "Calibrated, but this browser will not keep it"}
        </output>
        {summary.setUp === "calibrated" && (
          <Button onPress={() => pads.calibrate(summary.id, null)}>Forget</Button>
        )}
        <Button
          class="button primary"
          onPress={() => {
            learning.value = true;
          }}
        >
          Calibrate
        </Button>
      </footer>
    </>
  );
}

/** The calibration screen. */
export function Devices({ pads, onClose }: { pads: Pads; onClose(): void }) {
  const chosen = useSignal<number | null>(null);
  const listed = pads.listed.value;
  const summary = listed.find(({ index }) => index === chosen.value) ?? listed[0];
  return (
    <Dialog
      title="Gamepads and wheels"
      class="devices"
      closeLabel="Close devices"
      onClose={onClose}
    >
      <p class="soft">Nothing drives while this is open. A device's stop button still works.</p>
      <nav aria-label="Device">
        {listed.map(({ id, index }) => (
          <Button
            key={index}
            pressed={index === summary?.index}
            onPress={() => {
              chosen.value = index;
            }}
          >
            {id.replace(/\s*\([^()]*Vendor:.*\)$/, "")}
          </Button>
        ))}
      </nav>
      {summary ? (
        <DevicePage key={`${summary.index}/${summary.id}`} pads={pads} summary={summary} />
      ) : (
        <h3>
          Plug a device in and press one of its buttons.
          {!isSecureContext && " Some browsers show devices only to a page on HTTPS."}
        </h3>
      )}
    </Dialog>
  );
}
