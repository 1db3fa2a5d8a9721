import { Maximize, Minus, Navigation2, Plus } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import { Button } from "../controls/Button";
import type { Point } from "../geometry/plane";
import type { Whereabouts } from "../protocol";
import { ScaleBar } from "../scene/ScaleBar";
import { Chart, gather } from "./chart";
import { conditionOf, type Member } from "./standing";
import { useChart } from "./useChart";

const MARKER_PX = 30;
const NAME_PX = { width: 96, height: 46 };
/** Keeps the grid's labels off each other, the scale bar and the buttons. */
const LABEL_MARGIN_PX = 48;
const ZOOM_STEP = 1.6;
const ZOOM_PER_WHEEL_PIXEL = 0.002;
const TONE_RANKS = [undefined, "good", "caution", "danger"];

export type Placed = Member & { whereabouts: Whereabouts };
type Group = [Placed & { at: Point }, ...Placed[]];

interface Props {
  members: Placed[];
  chosen: string;
  onChoose(vehicle: string): void;
}

function Graticule({ chart }: { chart: Chart }) {
  const { meridians, parallels } = chart.graticule();
  return (
    <svg class="graticule" aria-hidden="true">
      {meridians.map(({ at, label }) => (
        <g key={at} transform={`translate(${Math.round(at) + 0.5})`}>
          <line y2="100%" />
          {at < chart.size.width - 2.5 * LABEL_MARGIN_PX && (
            <text x="5" y="14">
              {label}
            </text>
          )}
        </g>
      ))}
      {parallels.map(({ at, label }) => (
        <g key={at} transform={`translate(0 ${Math.round(at) + 0.5})`}>
          <line x2="100%" />
          {at > LABEL_MARGIN_PX && at < chart.size.height - LABEL_MARGIN_PX && (
            <text x="5" y="-5">
              {label}
            </text>
          )}
        </g>
      ))}
    </svg>
  );
}

function Marker(props: { group: Group; named: boolean; chosen: boolean; onPress(): void }) {
  const { group } = props;
  const [first] = group;
  const { text, tone } = conditionOf(first);
  const several = group.length > 1;
  const who = `${first.vehicle} (${text})`;
  const title = several ? `${group.length} vehicles, among them ${who}` : who;
  return (
    // The list beside the map serves the keyboard, which would otherwise pass every vehicle twice.
    <button
      type="button"
      class="marker"
      tabIndex={-1}
      title={title}
      aria-label={title}
      aria-pressed={props.chosen}
      data-tone={tone}
      data-calling={group.some(({ call }) => call)}
      data-rough={first.whereabouts.approximate}
      style={{ left: `${first.at.x}px`, top: `${first.at.y}px` }}
      onClick={props.onPress}
    >
      {several ? (
        group.length
      ) : (
        <Navigation2 size={14} style={{ rotate: `${first.whereabouts.heading_deg}deg` }} />
      )}
      {props.named && !several && <span class="marker-name">{first.vehicle}</span>}
    </button>
  );
}

/** Those that stand too close to tell apart share a marker, which looks like the worst off. */
function groupsOn(chart: Chart, members: Placed[], chosen: string) {
  const rank = (member: Placed) =>
    member.vehicle === chosen ? TONE_RANKS.length : TONE_RANKS.indexOf(conditionOf(member).tone);
  const inSight = members.filter(({ whereabouts }) => chart.shows(whereabouts));
  return gather(
    inSight
      .sort((a, b) => rank(b) - rank(a))
      .map((member) => ({ ...member, at: chart.toScreen(member.whereabouts) })),
    MARKER_PX,
  );
}

/** The fleet on a grid of latitude and longitude. It asks no map server for anything. */
export function FleetMap({ members, chosen, onChoose }: Props) {
  const element = useRef<HTMLDivElement>(null);
  const places = members.map(({ whereabouts }) => whereabouts);
  const { chart, showsAll, change, showAll } = useChart(element, places);
  const groups = groupsOn(chart, members, chosen);
  useEffect(() => {
    const place = members.find(({ vehicle }) => vehicle === chosen)?.whereabouts;
    if (!place || showsAll || chart.shows(place)) return;
    change(({ size, scale }) => new Chart(size, Chart.around([place], size).centre, scale));
  }, [chosen]);

  const hasRoomForName = ({ x, y }: Point) =>
    groups.filter(
      ([{ at }]) => Math.abs(at.x - x) < NAME_PX.width && Math.abs(at.y - y) < NAME_PX.height,
    ).length === 1;
  const open = (group: Group) => {
    const closer = Chart.around(
      group.map(({ whereabouts }) => whereabouts),
      chart.size,
    );
    if (group.length > 1 && closer.scale > chart.scale * 1.1) return change(() => closer);
    // Vehicles at one spot take turns.
    const names = group.map(({ vehicle }) => vehicle).sort();
    onChoose(names[(names.indexOf(chosen) + 1) % names.length] ?? "");
  };
  const zoom = (factor: number, anchor?: Point) => change((now) => now.zoomed(factor, anchor));
  return (
    <section class="fleet-map" aria-label="Map of the fleet">
      <div
        ref={element}
        class="fleet-ground"
        onPointerDown={({ target, currentTarget, pointerId }) => {
          if (target === currentTarget) currentTarget.setPointerCapture(pointerId);
        }}
        onPointerMove={({ currentTarget, pointerId, movementX, movementY }) => {
          if (!currentTarget.hasPointerCapture(pointerId)) return;
          change((now) => now.panned(movementX, movementY));
        }}
        onWheel={(event) => {
          event.preventDefault();
          const { left, top } = event.currentTarget.getBoundingClientRect();
          const anchor = { x: event.clientX - left, y: event.clientY - top };
          zoom(Math.exp(-event.deltaY * ZOOM_PER_WHEEL_PIXEL), anchor);
        }}
      >
        <Graticule chart={chart} />
        {groups.map((group) => (
          <Marker
            key={group[0].vehicle}
            group={group}
            chosen={group[0].vehicle === chosen}
            named={group[0].vehicle === chosen || hasRoomForName(group[0].at)}
            onPress={() => open(group)}
          />
        ))}
      </div>
      <ScaleBar pixelsPerMetre={chart.pixelsPerMetre} />
      <div class="view-buttons floating">
        <Button icon={Plus} label="Zoom in" onPress={() => zoom(ZOOM_STEP)} />
        <Button icon={Minus} label="Zoom out" onPress={() => zoom(1 / ZOOM_STEP)} />
        <Button icon={Maximize} label="Show all vehicles" pressed={showsAll} onPress={showAll} />
      </div>
    </section>
  );
}
