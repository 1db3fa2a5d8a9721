import { Eye, EyeOff } from "lucide-preact";
import { Button } from "../controls/Button";
import type { LegendEntry } from "./layer";
import type { Scene } from "./scene";

export function LegendEntries({ entries }: { entries: LegendEntry[] }) {
  return (
    <ul class="legend-entries">
      {entries.map(({ label, colour, mark }) => (
        <li key={label}>
          <span class="legend-mark" data-mark={mark} style={{ color: colour }} />
          {label}
        </li>
      ))}
    </ul>
  );
}

export function Legend({ scene }: { scene: Scene }) {
  const hidden = scene.hidden.value;
  const toggle = (title: string) => {
    scene.hidden.value = hidden.includes(title)
      ? hidden.filter((other) => other !== title)
      : [...hidden, title];
  };
  return (
    <section class="legend floating" aria-label="Legend">
      {scene.layers.value
        .flatMap(({ legend }) => legend ?? [])
        .map(({ title, entries }) => (
          <div key={title}>
            <Button
              class="legend-toggle"
              icon={hidden.includes(title) ? EyeOff : Eye}
              pressed={!hidden.includes(title)}
              onPress={() => toggle(title)}
            >
              {title}
            </Button>
            <LegendEntries entries={entries} />
          </div>
        ))}
    </section>
  );
}
