import { TriangleAlert } from "lucide-preact";
import type { Station } from "../station/station";
import "./guidance.css";

/** What is wrong with the tower, above every view and for as long as it lasts. */
export function Alerts({ station }: { station: Station }) {
  const alerts = station.alerts.value;
  if (!alerts.length) return null;
  return (
    <section class="tower-alerts" aria-label="The tower's alerts" data-tone="caution">
      {alerts.map(({ code, text }) => (
        <p key={code} role="alert">
          <TriangleAlert size={15} aria-hidden="true" />
          {text}
        </p>
      ))}
    </section>
  );
}
