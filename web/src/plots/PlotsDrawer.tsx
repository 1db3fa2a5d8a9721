import { useMemo } from "preact/hooks";
import { HISTORY_S } from "../station/history";
import type { Station } from "../station/station";
import { CHARTS, chartData, MEASURED, PLANNED } from "./charts";
import { LINK_CHARTS, LINK_HISTORY_S, type LinkFigures } from "./linkHistory";
import { Plot, type PlotSpec } from "./Plot";
import "./plots.css";

const AHEAD_S = 6;

const drivingPlots = (station: Station) =>
  CHARTS.map(
    (chart): PlotSpec => ({
      ...chart,
      lines: [...chart.bounds, PLANNED, MEASURED],
      bounds: chart.bounds.length,
      seconds: [-HISTORY_S, AHEAD_S],
      data() {
        const picture = station.picture.peek();
        return picture ? chartData(chart, picture) : undefined;
      },
    }),
  );

const linkPlots = (link: LinkFigures) =>
  LINK_CHARTS.map(
    (chart): PlotSpec => ({
      ...chart,
      bounds: 1,
      seconds: [-LINK_HISTORY_S, 0],
      range: (_, most) => [0, Math.max(100, most * 1.15)],
      data: () => link.data(chart),
    }),
  );

export function PlotsDrawer({ station, link }: { station: Station; link: LinkFigures }) {
  const driving = useMemo(() => drivingPlots(station), [station]);
  const network = useMemo(() => linkPlots(link), [link]);
  return (
    <section class="plots" aria-label="Plots">
      {driving.map((spec) => (
        <Plot key={spec.title} spec={spec} stale={station.stale.value} />
      ))}
      {network.map((spec) => (
        <Plot key={spec.title} spec={spec} />
      ))}
    </section>
  );
}
