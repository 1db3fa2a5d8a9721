import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { LegendEntries } from "../scene/Legend";
import { palette, SCENE_FONT } from "../scene/palette";
import { HISTORY_S } from "../station/history";
import type { Station } from "../station/station";
import { CHARTS, type Chart, chartData, MEASURED, PLANNED } from "./charts";
import "./plots.css";

const REFRESH_MS = 200;
const AHEAD_S = 6;

function options(chart: Chart): uPlot.Options {
  const axis = {
    stroke: palette.route,
    font: `11px ${SCENE_FONT}`,
    grid: { stroke: "#ffffff12", width: 1 },
    ticks: { show: false },
  };
  const label = (seconds: number) => (seconds ? `${seconds > 0 ? "+" : ""}${seconds} s` : "now");
  return {
    width: 0,
    height: 0,
    padding: [8, 16, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false, range: [-HISTORY_S, AHEAD_S] },
      y: { range: (_, least, most) => chart.range(least ?? 0, most ?? 0) },
    },
    axes: [
      { ...axis, size: 22, incrs: [3, 6], values: (_, ticks) => ticks.map(label) },
      { ...axis, size: 32, space: 22 },
    ],
    series: [
      {},
      ...[...chart.bounds, PLANNED, MEASURED].map(({ colour, mark }, index) => ({
        stroke: colour,
        width: index < chart.bounds.length ? 1 : 2,
        dash: mark === "dashes" ? [5, 4] : [],
        points: { show: false },
      })),
    ],
  };
}

function Plot({ chart, station }: { chart: Chart; station: Station }) {
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const element = holder.current;
    if (!element) return;
    const plot = new uPlot(options(chart), [[]], element);
    const refresh = () => {
      const picture = station.picture.peek();
      if (picture) plot.setData(chartData(chart, picture));
    };
    const observer = new ResizeObserver(() =>
      plot.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    observer.observe(element);
    refresh();
    const timer = setInterval(refresh, REFRESH_MS);
    return () => {
      clearInterval(timer);
      observer.disconnect();
      plot.destroy();
    };
  }, [chart, station]);
  return (
    <figure class="plot">
      <figcaption>
        <strong>{chart.title}</strong> <span class="soft">{chart.unit}</span>
      </figcaption>
      <div ref={holder} class="plot-area" />
      <LegendEntries entries={[MEASURED, PLANNED, ...new Set(chart.bounds)]} />
    </figure>
  );
}

export function PlotsDrawer({ station }: { station: Station }) {
  return (
    <section class="plots" aria-label="Plots" data-stale={station.stale.value}>
      {CHARTS.map((chart) => (
        <Plot key={chart.title} chart={chart} station={station} />
      ))}
    </section>
  );
}
