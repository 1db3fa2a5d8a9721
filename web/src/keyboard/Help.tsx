import { X } from "lucide-preact";
import { Button } from "../controls/Button";
import type { Shortcut } from "./shortcuts";
import "./help.css";

type Row = Pick<Shortcut, "keys" | "does">;

const SHORT_NAMES: Record<string, string> = { Escape: "Esc", PageUp: "PgUp", PageDown: "PgDn" };

function caps(keys: string[]): string[] {
  const names = keys.map((key) => SHORT_NAMES[key] ?? key.replace(/Arrow\w+/, "Arrows"));
  return [...new Set(names)];
}

/** Not modal, so that the stop button stays within reach. */
export function Help({ groups, onClose }: { groups: Record<string, Row[]>; onClose(): void }) {
  return (
    <section class="help floating" role="dialog" aria-label="Keys and mouse">
      <header>
        <h2>Keys and mouse</h2>
        <Button icon={X} label="Close help" onPress={onClose} />
      </header>
      <div class="help-groups">
        {Object.entries(groups).map(([title, rows]) => (
          <div key={title}>
            <h3 class="caption">{title}</h3>
            <dl>
              {rows.map(({ keys, does }) => (
                <div key={does}>
                  <dt>{does}</dt>
                  <dd>
                    {caps(keys).map((cap) => (
                      <kbd key={cap}>{cap}</kbd>
                    ))}
                  </dd>
                </div>
              ))}
            </dl>
          </div>
        ))}
      </div>
    </section>
  );
}
