import { Magnet } from "lucide-preact";
import { Button } from "../controls/Button";
import { KMH_PER_MPS } from "../geometry/units";
import { DeviceButton } from "../input/DeviceButton";
import { Stick } from "../input/Stick";
import type { ModeContext } from "../modes/drivingMode";
import type { Demonstrator } from "./demonstrator";
import "./virtualPanel.css";

const COURSES = {
  trail: "Following the trail",
  detour: "On a detour",
  obstructed: "Trail obstructed",
};

type Props = ModeContext & { demonstrator: Demonstrator };

export function VirtualPanel(props: Props) {
  const { station, input, helm } = props;
  const disabled = !station.mayCommand.value;
  const out = props.demonstrator.readout.value.leading || helm.driving.value !== null;
  return (
    <section class="virtual-panel toolbar floating" aria-label="Virtual vehicle">
      <Stick input={input} disabled={disabled} />
      <Readings {...props} />
      <div class="virtual-switches">
        <Button
          icon={Magnet}
          shortcut="B"
          disabled={disabled || !out}
          onPress={() => helm.cancel()}
        >
          Snap back
        </Button>
        <Button
          shortcut="R"
          pressed={input.reading.value.reverse}
          disabled={disabled}
          onPress={() => input.press("gear")}
        >
          Reverse
        </Button>
        <DeviceButton input={input} />
      </div>
    </section>
  );
}

function Readings({ station, demonstrator }: Props) {
  const told = station.latest("virtual_state");
  const { leading, speedMps, aheadM, taut } = demonstrator.readout.value;
  const course = told?.following && COURSES[told.following.course];
  const leashM = leading ? aheadM : (told?.following?.spacing_m ?? 0);
  const topKmh = (told?.top_speed_mps ?? 0) * KMH_PER_MPS;
  return (
    <div class="virtual-readings" data-taut={taut}>
      <Bar name="Speed" value={speedMps * KMH_PER_MPS} most={topKmh} unit="km/h" />
      <Bar name="Leash" value={leashM} most={told?.leash_m ?? 0} unit="m" />
      <output aria-label="Following">
        {taut ? "Waiting on the leash" : course || "Riding with the vehicle"}
      </output>
    </div>
  );
}

function Bar(props: { name: string; value: number; most: number; unit: string }) {
  const { name, value, most, unit } = props;
  const decimals = most > 0 && most < 10 ? 1 : 0;
  return (
    <>
      <span class="caption">{name}</span>
      <progress aria-label={name} value={value} max={most || 1} />
      <span class="virtual-figure">
        {Math.max(0, value).toFixed(decimals)} of {most.toFixed(decimals)} {unit}
      </span>
    </>
  );
}
