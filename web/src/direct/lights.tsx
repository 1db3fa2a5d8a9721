import { computed, effect, signal } from "@preact/signals";
import { ArrowBigLeft, ArrowBigRight, TriangleAlert } from "lucide-preact";
import { Button } from "../controls/Button";
import { frontOf } from "../geometry/body";
import { shifted } from "../geometry/plane";
import type { SetSignals } from "../protocol";
import type { Layer } from "../scene/layer";
import { faded, palette } from "../scene/palette";
import type { Station } from "../station/station";

type Switches = Pick<SetSignals, "indicator" | "hazards">;

const BLINK_PERIOD_S = 0.8;

/** The indicators and hazards as the operator has set them. Quick presses add up. */
export class Lights {
  readonly #wish = signal<Switches | null>(null);
  readonly #reported = signal<Switches>({ indicator: "off", hazards: false });
  readonly switches = computed(() => this.#wish.value ?? this.#reported.value);
  readonly dispose: () => void;

  constructor(private readonly station: Station) {
    this.dispose = effect(() => {
      const picture = station.picture.value;
      const state = picture?.state.value;
      if (!picture || !state) return;
      const [wish, before] = [this.#wish.peek(), this.switches.peek()];
      // A latched stop lights the hazards by itself, which says nothing about their switch.
      const hazards = picture.latched.value ? before.hazards : state.hazards;
      this.#reported.value = { indicator: state.indicator, hazards };
      if (wish?.indicator === state.indicator && wish.hazards === hazards) this.#wish.value = null;
    });
  }

  indicate(side: "left" | "right"): void {
    void this.#set({ indicator: this.switches.peek().indicator === side ? "off" : side });
  }

  toggleHazards(): void {
    void this.#set({ hazards: !this.switches.peek().hazards });
  }

  async #set(change: Partial<Switches>): Promise<void> {
    if (!this.station.mayCommand.peek()) return;
    const wish = { ...this.switches.peek(), ...change };
    this.#wish.value = wish;
    const refusal = await this.station.command({ type: "set_signals", ...wish });
    if (refusal && this.#wish.peek() === wish) this.#wish.value = null;
  }
}

export function LightButtons({ lights, disabled }: { lights: Lights; disabled: boolean }) {
  const { indicator, hazards } = lights.switches.value;
  const side = (name: "left" | "right") => (
    <Button
      icon={name === "left" ? ArrowBigLeft : ArrowBigRight}
      label={`Indicate ${name}`}
      pressed={indicator === name}
      disabled={disabled}
      onPress={() => lights.indicate(name)}
    />
  );
  return (
    <span class="light-buttons">
      {side("left")}
      <Button
        icon={TriangleAlert}
        label="Hazards"
        pressed={hazards}
        disabled={disabled}
        onPress={() => lights.toggleHazards()}
      />
      {side("right")}
    </span>
  );
}

/** The indicator and the horn, as the vehicle reports them. Hazards are part of its own drawing. */
export const lightsLayer: Layer = {
  draw({ pen, picture: { profile }, state, pose, nowS }) {
    if (state.horn) pen.label(shifted(pose, profile.wheelbase_m / 2), "Horn", palette.text, 44);
    if (state.indicator === "off" || nowS % BLINK_PERIOD_S > BLINK_PERIOD_S * 0.6) return;
    const leftM = (state.indicator === "left" ? 0.42 : -0.42) * profile.width_m;
    for (const aheadM of [-profile.rear_overhang_m, frontOf(profile)]) {
      pen.dot(shifted(pose, aheadM, leftM), 8, { fill: faded(palette.caution, 0.3) });
      pen.dot(shifted(pose, aheadM, leftM), 3.5, { fill: palette.caution });
    }
  },
};
