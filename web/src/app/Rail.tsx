import { CarFront, type LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";
import type { Station } from "../station/station";
import { hrefOf } from "./navigation";
import { offeredViews } from "./views";
import "./rail.css";

interface LinkProps {
  id: string;
  title: string;
  icon: LucideIcon;
  current: string;
  count?: number;
}

function Link({ id, title, icon: Icon, current, count = 0 }: LinkProps) {
  return (
    <a
      href={hrefOf(id)}
      aria-current={id === current ? "page" : undefined}
      // After a mouse click, Enter should still mean "engage".
      onClick={(event) => event.detail > 0 && event.currentTarget.blur()}
    >
      <Icon size={20} aria-hidden="true" />
      {title}
      {count > 0 && <span class="rail-badge">{count}</span>}
    </a>
  );
}

/** The way between the views. Its children go at the bottom. */
export function Rail(props: { station: Station; current: string; children: ComponentChildren }) {
  const { station, current } = props;
  return (
    <nav class="rail" aria-label="Views">
      <h1>
        <img src="/icon.svg" alt="Farhelm" title="Farhelm" width="32" height="32" />
      </h1>
      <Link id="drive" title="Drive" icon={CarFront} current={current} />
      {offeredViews(station).map(({ id, title, icon, badge }) => (
        <Link key={id} {...{ id, title, icon, current }} count={badge?.(station)} />
      ))}
      <div class="rail-end">{props.children}</div>
    </nav>
  );
}
