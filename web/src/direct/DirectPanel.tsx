import { Megaphone } from "lucide-preact";
import { Button } from "../controls/Button";
import { DeviceButton } from "../input/DeviceButton";
import { Stick } from "../input/Stick";
import { CancelButton } from "../modes/CancelButton";
import type { ModeContext } from "../modes/drivingMode";
import type { Driver } from "./driver";
import { Gauges } from "./Gauges";
import { LightButtons, type Lights } from "./lights";
import { PREDICTIVE_DISPLAY, togglePrediction } from "./predictiveLayer";
import "./directPanel.css";

function GearButton({ input, station }: ModeContext) {
  return (
    <Button
      shortcut="R"
      pressed={input.reading.value.reverse}
      disabled={!station.mayCommand.value}
      onPress={() => input.press("gear")}
    >
      Reverse
    </Button>
  );
}

export function DirectPanel(props: ModeContext & { driver: Driver; lights: Lights }) {
  const { station, scene, input, driver, lights } = props;
  const disabled = !station.mayCommand.value;
  return (
    <section class="direct-panel toolbar floating" aria-label="Direct driving">
      <Stick input={input} disabled={disabled} />
      <Gauges station={station} driver={driver} />
      <div class="direct-switches">
        <LightButtons lights={lights} disabled={disabled} />
        <Button
          shortcut="H"
          icon={Megaphone}
          disabled={disabled || station.picture.value?.latched.value}
          onPress={() => driver.toot()}
        >
          Horn
        </Button>
        <GearButton {...props} />
        <Button
          shortcut="Z"
          pressed={!scene.hidden.value.includes(PREDICTIVE_DISPLAY)}
          onPress={() => togglePrediction(scene)}
        >
          Prediction
        </Button>
        <CancelButton {...props} />
        <DeviceButton input={input} />
      </div>
    </section>
  );
}
