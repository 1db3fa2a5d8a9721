import { useSignal } from "@preact/signals";
import type { RefObject } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Whereabouts } from "../protocol";
import { Chart } from "./chart";

/** The chart that fills an element. It keeps all the places in sight until the operator moves it. */
export function useChart(element: RefObject<HTMLElement | null>, places: Whereabouts[]) {
  const size = useSignal({ width: 0, height: 0 });
  const moved = useSignal<Chart | null>(null);
  const fitted = useRef<{ chart: Chart; count: number } | null>(null);
  const refits = useSignal(0);
  useEffect(() => {
    const observer = new ResizeObserver(([entry]) => {
      if (entry) size.value = { width: entry.contentRect.width, height: entry.contentRect.height };
    });
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, [element, size]);

  // Fitting anew with every report would keep the whole map creeping.
  void refits.value;
  const last = fitted.current;
  const holds =
    last?.chart.size === size.value &&
    last.count === places.length &&
    places.every((place) => last.chart.shows(place));
  const fit = holds ? last : { chart: Chart.around(places, size.value), count: places.length };
  fitted.current = fit;
  const current = () => moved.value?.resized(size.value) ?? fit.chart;
  return {
    chart: current(),
    showsAll: moved.value === null,
    change(edit: (chart: Chart) => Chart) {
      moved.value = edit(current());
    },
    showAll() {
      moved.value = fitted.current = null;
      refits.value += 1;
    },
  };
}
