import { useSignal } from "@preact/signals";
import { ChevronLeft, ChevronRight, Download, RefreshCw, ScrollText } from "lucide-preact";
import { useEffect } from "preact/hooks";
import { ask } from "../account/api";
import type { View } from "../app/views";
import { Button } from "../controls/Button";
import { momentOf } from "../controls/moment";
import "./audit.css";

interface Entry {
  number: number;
  time: string;
  actor: string;
  action: string;
  subject: string;
  detail: string;
  source: string;
}

interface AuditPage {
  entries: Entry[];
  older: number | null;
}

const HEADINGS = ["Time", "Who", "Action", "Vehicle or account", "Detail", "From"];
const NOTABLE = /_failed|_refused|_limited|_left_out|emergency_stop|took_over|unreadable/;

function Row({ entry }: { entry: Entry }) {
  return (
    <tr>
      <td>
        <time dateTime={entry.time}>{entry.time && momentOf(Date.parse(entry.time) / 1000)}</time>
      </td>
      <td>{entry.actor}</td>
      <td data-tone={NOTABLE.test(entry.action) ? "caution" : undefined}>
        {entry.action.replaceAll("_", " ")}
      </td>
      <td>{entry.subject}</td>
      <td>{entry.detail}</td>
      <td class="soft">{entry.source}</td>
    </tr>
  );
}

function Page() {
  /** The `before` of each page after the first, up to the one shown. */
  const trail = useSignal<number[]>([]);
  const page = useSignal<AuditPage | null>(null);
  const problem = useSignal("");
  const wanted = trail.value;
  useEffect(() => {
    const before = wanted.at(-1);
    [page.value, problem.value] = [null, ""];
    ask<AuditPage>("GET", before ? `audit?before=${before}` : "audit").then(
      (answer) => {
        if (trail.peek() === wanted) page.value = answer;
      },
      (error) => {
        if (trail.peek() === wanted) problem.value = error.message;
      },
    );
  }, [wanted]);
  const older = page.value?.older;
  const turnTo = (next: number[]) => {
    trail.value = next;
  };
  return (
    <div class="audit">
      <header>
        <h2>Audit log</h2>
        <Button icon={RefreshCw} onPress={() => turnTo([])}>
          Newest
        </Button>
        <Button
          icon={ChevronLeft}
          disabled={!wanted.length}
          onPress={() => turnTo(wanted.slice(0, -1))}
        >
          Newer
        </Button>
        <Button
          icon={ChevronRight}
          disabled={!older}
          onPress={() => older && turnTo([...wanted, older])}
        >
          Older
        </Button>
        <a class="button outlined" href="/api/v1/audit.csv" download>
          <Download size={16} aria-hidden="true" />
          Download all as CSV
        </a>
      </header>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <section aria-label="Entries" tabIndex={0}>
        <table>
          <thead class="soft">
            <tr>
              {HEADINGS.map((heading) => (
                <th key={heading} scope="col">
                  {heading}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {page.value?.entries.map((entry) => (
              <Row key={entry.number} entry={entry} />
            ))}
          </tbody>
        </table>
        {page.value?.entries.length === 0 && <p class="soft">Nothing has happened yet.</p>}
        {problem.value && (
          <p role="alert" data-tone="danger">
            {problem.value}
          </p>
        )}
      </section>
    </div>
  );
}

export default {
  id: "audit",
  title: "Audit",
  icon: ScrollText,
  order: 30,
  offered: (station) => station.role.value === "supervisor",
  Page,
} satisfies View;
