import { useEffect, useRef } from "preact/hooks";
import uPlot from "uplot";
import "uplot/dist/uPlot.min.css";
import { LegendEntries } from "../scene/Legend";
import type { LegendEntry } from "../scene/layer";
import { palette, SCENE_FONT } from "../scene/palette";

const REFRESH_MS = 200;

export interface PlotSpec {
  title: string;
  unit: string;
  /** From the lowest to the topmost, in the order of the data's columns. */
  lines: LegendEntry[];
  /** How many of the first lines are bounds, which are drawn thin. */
  bounds: number;
  seconds: [from: number, to: number];
  range(least: number, most: number): [number, number];
  data(): uPlot.AlignedData | undefined;
}

function options(spec: PlotSpec): uPlot.Options {
  const axis = {
    stroke: palette.route,
    font: `11px ${SCENE_FONT}`,
    grid: { stroke: "#ffffff12", width: 1 },
    ticks: { show: false },
  };
  const label = (seconds: number) => (seconds ? `${seconds > 0 ? "+" : ""}${seconds} s` : "now");
  const figure = (value: number) => (value < 1000 ? `${value}` : `${value / 1000}k`);
  return {
    width: 0,
    height: 0,
    padding: [8, 16, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false, range: spec.seconds },
      y: { range: (_, least, most) => spec.range(least ?? 0, most ?? 0) },
    },
    axes: [
      { ...axis, size: 22, space: 40, incrs: [3, 6, 15, 30], values: (_, all) => all.map(label) },
      { ...axis, size: 34, space: 22, values: (_, all) => all.map(figure) },
    ],
    series: [
      {},
      ...spec.lines.map(({ colour, mark }, index) => ({
        stroke: colour,
        width: index < spec.bounds ? 1 : 2,
        dash: mark === "dashes" ? [5, 4] : [],
        points: { show: false },
      })),
    ],
  };
}

export function Plot({ spec, stale = false }: { spec: PlotSpec; stale?: boolean }) {
  const holder = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const element = holder.current;
    if (!element) return;
    const plot = new uPlot(options(spec), [[]], element);
    const refresh = () => {
      const data = spec.data();
      if (data) plot.setData(data);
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
  }, [spec]);
  return (
    <figure class="plot" data-stale={stale}>
      <figcaption>
        <strong>{spec.title}</strong> <span class="soft">{spec.unit}</span>
      </figcaption>
      <div ref={holder} class="plot-area" />
      <LegendEntries entries={[...new Set(spec.lines.toReversed())]} />
    </figure>
  );
}
