import type { Page } from "@playwright/test";

interface Layout {
  id: string;
  mapping: string;
  axes: number[];
  buttons: number[];
}

/** Buttons of the standard layout. */
export const PAD = {
  confirm: 0,
  stop: 1,
  horn: 2,
  gear: 3,
  hold: 4,
  brake: 6,
  throttle: 7,
  engage: 9,
  previous: 12,
  next: 13,
  left: 14,
};

export const GAMEPAD: Layout = {
  id: "Test pad (STANDARD GAMEPAD Vendor: 045e Product: 028e)",
  mapping: "standard",
  axes: [0, 0, 0, 0],
  buttons: Array(17).fill(0),
};

/** A device behind `navigator.getGamepads`. Each change lasts until the page has polled it. */
export class FakePad {
  #layout: Layout | null = null;

  constructor(private readonly page: Page) {}

  async plug(layout = GAMEPAD) {
    this.#layout = structuredClone(layout);
    await this.#publish();
  }

  async unplug() {
    this.#layout = null;
    await this.#publish();
  }

  async axis(index: number, value: number) {
    this.#layout.axes[index] = value;
    await this.#publish();
  }

  async button(index: number, value: number) {
    this.#layout.buttons[index] = value;
    await this.#publish();
  }

  async tap(index: number) {
    await this.button(index, 1);
    await this.button(index, 0);
  }

  rumbles = () => this.page.evaluate(() => Number(document.body.dataset.rumbles ?? 0));

  #publish() {
    return this.page.evaluate(
      (layout) =>
        new Promise<void>((resolve) => {
          const { dataset } = document.body;
          const playEffect = async () => {
            dataset.rumbles = `${Number(dataset.rumbles ?? 0) + 1}`;
          };
          let polls = 0;
          navigator.getGamepads = () => {
            // The calibration screen polls too, so one poll may not have been the one that counts.
            if (++polls === 5) resolve();
            const pad = layout && {
              ...layout,
              index: 0,
              connected: true,
              buttons: layout.buttons.map((value) => ({ value, pressed: value > 0.1 })),
              vibrationActuator: { playEffect },
            };
            return [pad as unknown as Gamepad, null, null, null];
          };
        }),
      this.#layout,
    );
  }
}
