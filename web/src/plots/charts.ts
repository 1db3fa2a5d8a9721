import { KMH_PER_MPS } from "../geometry/units";
import { type PlannedTrajectory, unpackFloats } from "../protocol";
import type { LegendEntry } from "../scene/layer";
import { palette } from "../scene/palette";
import type { Sample } from "../station/history";
import type { Picture } from "../station/picture";

/** A quantity at one moment, then its bounds in the order of the chart's `bounds`. */
type Row = (number | null | undefined)[];

export interface Chart {
  title: string;
  unit: string;
  bounds: LegendEntry[];
  measured(sample: Sample, picture: Picture): Row;
  planned(trajectory: PlannedTrajectory, picture: Picture): Row[];
  /** The vertical axis, given the least and the greatest value. */
  range(least: number, most: number): [number, number];
}

export const MEASURED: LegendEntry = { label: "Measured", colour: palette.text, mark: "line" };
export const PLANNED: LegendEntry = { label: "Plan", colour: palette.plan, mark: "line" };
const COMFORT: LegendEntry = { label: "Comfort", colour: palette.caution, mark: "dashes" };
const SAFETY: LegendEntry = { label: "Safety", colour: palette.danger, mark: "line" };

/** An open road's gap would flatten everything that matters. */
const MAX_GAP_WHEELBASES = 14;

const kmh = (mps: number) => mps * KMH_PER_MPS;

function accelBounds({ plan }: Picture): Row {
  const limits = plan?.trajectory?.accel_limits;
  return [limits?.safe_min, limits?.safe_max, limits?.comfort_min, limits?.comfort_max];
}

const capped = (gapM: number | null, { profile }: Picture) =>
  gapM === null ? null : Math.min(gapM, MAX_GAP_WHEELBASES * profile.wheelbase_m);

export const CHARTS: Chart[] = [
  {
    title: "Speed",
    unit: "km/h",
    bounds: [{ ...COMFORT, label: "Limit" }],
    measured: ({ speedMps, limitMps }) => [kmh(speedMps), kmh(limitMps)],
    planned: ({ speed_mps }, { state }) =>
      unpackFloats(speed_mps).map((mps) => [kmh(mps), kmh(state.peek()?.speed_limit_mps ?? 0)]),
    range: (least, most) => [Math.min(0, Math.round(least) * 1.2), Math.max(1, most * 1.15)],
  },
  {
    title: "Acceleration",
    unit: "m/s²",
    bounds: [SAFETY, SAFETY, COMFORT, COMFORT],
    measured: ({ accelMps2 }, picture) => [accelMps2, ...accelBounds(picture)],
    planned: ({ accel_mps2 }, picture) =>
      unpackFloats(accel_mps2).map((accel) => [accel, ...accelBounds(picture)]),
    range: (least, most) => [Math.min(-1, least * 1.1), Math.max(1, most * 1.2)],
  },
  {
    title: "Distance ahead",
    unit: "m",
    bounds: [SAFETY, COMFORT],
    measured: ({ gapM, comfortGapM, safeGapM }, picture) => [
      capped(gapM, picture),
      safeGapM,
      comfortGapM,
    ],
    planned(trajectory, picture) {
      const comfort = unpackFloats(trajectory.comfort_gap_m);
      const safe = unpackFloats(trajectory.safe_gap_m);
      const gaps = unpackFloats(trajectory.gap_m);
      return gaps.map((gap, step) => [capped(gap, picture), safe[step], comfort[step]]);
    },
    range: (least, most) => [Math.min(0, least), Math.max(1, most * 1.1)],
  },
];

/** uPlot's columns: seconds from the newest state, then the bounds, the plan and the measured. */
export function chartData(chart: Chart, picture: Picture): [number[], ...(number | null)[][]] {
  const { plan, history } = picture;
  const now = history.samples.at(-1)?.stamp ?? 0;
  const past = history.samples.map((sample) => {
    const [value, ...bounds] = chart.measured(sample, picture);
    return { time: sample.stamp - now, cells: [...bounds, null, value] };
  });
  const trajectory = plan?.trajectory;
  const future = (trajectory ? chart.planned(trajectory, picture) : [])
    .map(([value, ...bounds], step) => ({
      time: (plan?.stamp ?? 0) + step * (trajectory?.step_s ?? 0) - now,
      cells: [...bounds, value, null],
    }))
    .filter(({ time }) => time > 0);
  const rows = [...past, ...future];
  const columns = Array.from({ length: chart.bounds.length + 2 }, (_, column) =>
    rows.map(({ cells }) => cells[column] ?? null),
  );
  return [rows.map(({ time }) => time), ...columns];
}
