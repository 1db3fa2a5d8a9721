import type { LucideIcon } from "lucide-preact";
import type { FunctionComponent } from "preact";
import type { Station } from "../station/station";

export interface PageProps {
  station: Station;
  /** What follows the view's id in the address. */
  path: string[];
}

/** A page beside the driving one: the default export of a folder's `view.tsx`. */
export interface View {
  /** The first part of its address. */
  id: string;
  title: string;
  icon: LucideIcon;
  /** Its place in the navigation, lowest first. */
  order: number;
  /** Whether this operator has it on this tower. Reads signals. */
  offered?(station: Station): boolean;
  /** A count that calls for attention. Reads signals. */
  badge?(station: Station): number;
  Page: FunctionComponent<PageProps>;
}

const VIEWS = Object.values(
  import.meta.glob<View>("../*/view.tsx", { eager: true, import: "default" }),
).toSorted((a, b) => a.order - b.order);

export const offeredViews = (station: Station) =>
  VIEWS.filter((view) => view.offered?.(station) ?? true);
