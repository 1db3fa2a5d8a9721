import { Gauge as GaugeIcon } from "lucide-preact";
import { clamp } from "../geometry/plane";
import type { Station } from "../station/station";
import type { Driver } from "./driver";
import { kmh, limitWarning, why } from "./explain";

const percent = (share: number) => `${100 * clamp(share, 0, 1)}%`;

function degrees(angleRad: number): string {
  const whole = Math.round((Math.abs(angleRad) * 180) / Math.PI);
  return whole ? `${whole}° ${angleRad > 0 ? "L" : "R"}` : "0°";
}

interface RowProps {
  title: string;
  /** Places on the bar, from 0 to 1. */
  bar: { zero: number; asked: number; done: number; limit?: number };
  asked: string;
  done: string;
}

function Row({ title, bar: { zero, limit = 1, ...bar }, asked, done }: RowProps) {
  const fill = {
    left: percent(Math.min(zero, bar.done)),
    right: percent(1 - Math.max(zero, bar.done)),
  };
  return (
    <tr>
      <th scope="row">{title}</th>
      <td>
        <div class="gauge">
          <span class="gauge-barred" style={{ left: percent(limit) }} />
          <span class="gauge-done" style={fill} />
          <span class="gauge-asked" style={{ left: percent(bar.asked) }} />
        </div>
      </td>
      <td class="asked">{asked}</td>
      <td data-tone="good">{done}</td>
    </tr>
  );
}

/** What was asked, what was done, and why. */
export function Gauges({ station, driver }: { station: Station; driver: Driver }) {
  const state = station.stale.value ? null : station.picture.value?.state.value;
  const direct = state?.mode === "direct" ? station.latest("direct_state") : null;
  const lockRad = direct?.full_lock_rad ?? station.picture.value?.profile.max_steer_rad ?? 1;
  // One's own controls show at once; a viewer sees what the vehicle has received.
  const own = station.mayCommand.value ? driver.request : null;
  const askedMps = own?.speed_mps ?? direct?.asked_speed_mps ?? 0;
  const askedRad = own ? own.steering * lockRad : (direct?.asked_steer_rad ?? 0);
  const speed = (mps = 0) => Math.abs(mps) / (state?.speed_limit_mps || Number.POSITIVE_INFINITY);
  const steer = (angleRad = 0) => 0.5 - angleRad / lockRad / 2;
  const warning = state && direct && limitWarning(state, direct);
  const reason = state && direct ? why(state, direct) : { text: state?.reason?.text ?? "–" };
  return (
    <div class="gauges">
      <table>
        <thead>
          <tr>
            <td colSpan={2}>
              <output class="gauge-warning" aria-label="Adapted speed limit" data-tone="caution">
                {warning && <GaugeIcon size={14} aria-hidden="true" />}
                {warning}
              </output>
            </td>
            <th class="caption">Asked</th>
            <th class="caption">Done</th>
          </tr>
        </thead>
        <tbody>
          <Row
            title="km/h"
            bar={{
              zero: 0,
              asked: speed(askedMps),
              done: speed(state?.speed_mps),
              limit: direct ? speed(direct.adapted_limit_mps) : 1,
            }}
            asked={kmh(askedMps)}
            done={state ? kmh(state.speed_mps) : "–"}
          />
          <Row
            title="Steering"
            bar={{ zero: 0.5, asked: steer(askedRad), done: steer(state?.steer_rad) }}
            asked={degrees(askedRad)}
            done={state ? degrees(state.steer_rad) : "–"}
          />
        </tbody>
      </table>
      <output aria-label="Why" data-tone={reason.tone} title={reason.text}>
        {reason.text}
      </output>
    </div>
  );
}
