import type { LegendEntry } from "../scene/layer";
import { palette } from "../scene/palette";
import { nowS } from "../station/clock";
import type { Station } from "../station/station";

export const LINK_HISTORY_S = 60;
const SAMPLE_S = 0.5;

export interface LinkSample {
  atS: number;
  roundTripMs: number | null;
  loopMs: number | null;
  overdueMs: number;
  controlKbitS: number;
  videoKbitS: number | null;
  limitKbitS: number | null;
}

export interface LinkChart {
  title: string;
  unit: string;
  lines: (LegendEntry & { field: keyof LinkSample })[];
}

export const LINK_CHARTS: LinkChart[] = [
  {
    title: "Latency",
    unit: "ms",
    lines: [
      { field: "overdueMs", label: "Stall", colour: palette.caution, mark: "dashes" },
      { field: "roundTripMs", label: "Link", colour: palette.text, mark: "line" },
      { field: "loopMs", label: "Loop", colour: palette.corridor, mark: "line" },
    ],
  },
  {
    title: "Uplink",
    unit: "kbit/s",
    lines: [
      { field: "limitKbitS", label: "Limit", colour: palette.caution, mark: "dashes" },
      { field: "controlKbitS", label: "Control", colour: palette.text, mark: "line" },
      { field: "videoKbitS", label: "Video", colour: palette.roadUser, mark: "line" },
    ],
  },
];

/** A limit this many times above all use would flatten the lines that matter. */
const DISTANT_LIMIT = 4;

/** uPlot's columns: seconds before now, then the chart's lines. */
export function linkColumns(
  all: LinkSample[],
  { lines }: LinkChart,
  now: number,
): [number[], ...(number | null)[][]] {
  const most = Math.max(0, ...all.map((each) => each.controlKbitS + (each.videoKbitS ?? 0)));
  const samples = all.map((sample) =>
    (sample.limitKbitS ?? 0) > DISTANT_LIMIT * most ? { ...sample, limitKbitS: null } : sample,
  );
  return [
    samples.map(({ atS }) => atS - now),
    ...lines.map(({ field }) => samples.map((sample) => sample[field])),
  ];
}

export type LinkFigures = Pick<LinkHistory, "data">;

/** The last minute of the watched vehicle's link, on the page's clock, as stalls stop all others. */
export class LinkHistory {
  #samples: LinkSample[] = [];
  #vehicle = "";
  #videoBytes = 0;

  constructor(
    private readonly station: Station,
    private readonly video: { bytes: number },
  ) {
    setInterval(() => this.#sample(), SAMPLE_S * 1000);
  }

  data(chart: LinkChart) {
    return linkColumns(this.#samples, chart, nowS());
  }

  #sample(): void {
    const { watching, summary, picture, stale } = this.station;
    const atS = nowS();
    const elapsedS = Math.max(SAMPLE_S, atS - (this.#samples.at(-1)?.atS ?? atS));
    const since = watching.value === this.#vehicle ? atS - LINK_HISTORY_S : atS;
    const loopS = stale.value ? null : picture.value?.state.value?.loop_age_s;
    this.#samples = this.#samples.filter((sample) => sample.atS > since);
    this.#samples.push({
      atS,
      roundTripMs: stale.value ? null : (summary.value?.rtt_ms ?? null),
      loopMs: loopS ? loopS * 1000 : null,
      overdueMs: (picture.value?.freshness.overdueS(atS) ?? 0) * 1000,
      controlKbitS: summary.value?.uplink_kbit_s ?? 0,
      videoKbitS: ((this.video.bytes - this.#videoBytes) * 8) / 1000 / elapsedS,
      limitKbitS: summary.value?.shape?.uplink_kbit_s ?? null,
    });
    [this.#vehicle, this.#videoBytes] = [watching.value, this.video.bytes];
  }
}
