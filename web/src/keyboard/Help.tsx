import { Dialog } from "../controls/Dialog";
import { keyCap } from "./keyCap";
import type { Shortcut } from "./shortcuts";
import "./help.css";

type Row = Pick<Shortcut, "keys" | "does">;

export function Help({ groups, onClose }: { groups: Record<string, Row[]>; onClose(): void }) {
  return (
    <Dialog class="help" title="Keys and mouse" closeLabel="Close help" onClose={onClose}>
      <div class="help-groups">
        {Object.entries(groups).map(([title, rows]) => (
          <div key={title}>
            <h3 class="caption">{title}</h3>
            <dl>
              {rows.map(({ keys, does }) => (
                <div key={does}>
                  <dt>{does}</dt>
                  <dd>
                    {[...new Set(keys.map(keyCap))].map((cap) => (
                      <kbd key={cap}>{cap}</kbd>
                    ))}
                  </dd>
                </div>
              ))}
            </dl>
          </div>
        ))}
      </div>
    </Dialog>
  );
}
