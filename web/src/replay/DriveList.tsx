import { signal, useSignal } from "@preact/signals";
import { ChevronLeft, ChevronRight, Download, TriangleAlert, Upload } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import { go, hrefOf } from "../app/navigation";
import { Button } from "../controls/Button";
import { momentOf } from "../controls/moment";
import type { Station } from "../station/station";
import { type Drive, downloadUrl, type Filter, listDrives, uploadDrive } from "./drives";
import { clockOf, distanceOf, modesOf, originOf, outcomeOf, sizeOf } from "./words";

const PAGE = 50;
const REFRESH_MS = 2000;
const COLUMNS = [
  "Start",
  "Vehicle",
  "Operators",
  "Modes",
  "Duration",
  "Distance",
  "Incidents",
  "Outcome",
  "Size",
];

/** It outlasts the page, so that the way back from a replay leads to the same list. */
const filter = signal<Filter>({ search: "", incidents: false, offset: 0, limit: PAGE });

function narrow(changes: Partial<Filter>): void {
  filter.value = { ...filter.value, offset: 0, ...changes };
}

function Row({ drive }: { drive: Drive }) {
  const [outcome, start] = [outcomeOf(drive), momentOf(drive.started_at)];
  return (
    <tr>
      <th scope="row">
        <a href={hrefOf("recordings", drive.id)} title="Replay">
          {start}
        </a>
      </th>
      <td>
        <strong>{drive.vehicle}</strong>
        <p class="soft">{[drive.mission, originOf(drive)].filter(Boolean).join(" · ")}</p>
      </td>
      <td>{drive.operators.join(", ") || "–"}</td>
      <td>{modesOf(drive)}</td>
      <td>{clockOf(drive.duration_s)}</td>
      <td>{distanceOf(drive.distance_m)}</td>
      <td data-tone={drive.incidents ? "caution" : undefined}>{drive.incidents || "–"}</td>
      <td data-tone={outcome.tone}>{outcome.text}</td>
      <td>
        <a class="button" href={downloadUrl(drive.id)} download title="Download as MCAP">
          <Download size={16} aria-label="Download" role="img" />
          {sizeOf(drive.size_bytes)}
        </a>
      </td>
    </tr>
  );
}

function Uploader({ station }: { station: Station }) {
  const chooser = useRef<HTMLInputElement>(null);
  const busy = useSignal(false);
  async function send(input: HTMLInputElement) {
    const [file] = input.files ?? [];
    if (!file) return;
    busy.value = true;
    await uploadDrive(file).then(
      // Somebody who has gone to drive meanwhile must not be taken away from it.
      ({ id }) => chooser.current && go("recordings", id),
      (error: Error) => station.notices.post(`${file.name}: ${error.message}`),
    );
    busy.value = false;
    input.value = "";
  }
  return (
    <>
      <input
        ref={chooser}
        type="file"
        accept=".mcap"
        hidden
        onChange={(event) => send(event.currentTarget)}
      />
      <Button
        class="button outlined"
        icon={Upload}
        disabled={busy.value}
        onPress={() => chooser.current?.click()}
      >
        {busy.value ? "Uploading…" : "Upload a file"}
      </Button>
    </>
  );
}

export function DriveList({ station }: { station: Station }) {
  const page = useSignal<{ drives: Drive[]; total: number } | null>(null);
  const error = useSignal("");
  const wanted = filter.value;
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let current = true;
    const refresh = async () => {
      const answer = await listDrives(wanted).catch((cause: Error) => cause);
      if (!current) return;
      error.value = answer instanceof Error ? answer.message : "";
      if (!(answer instanceof Error)) page.value = answer;
      timer = setTimeout(refresh, REFRESH_MS);
    };
    void refresh();
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [wanted]);
  const { drives = [], total = 0 } = page.value ?? {};
  const { search, incidents, offset } = wanted;
  return (
    <div class="drive-list">
      <header>
        <h2>Drives</h2>
        <input
          type="search"
          aria-label="Find drives"
          placeholder="Vehicle, operator, mode or outcome"
          maxLength={200}
          value={search}
          onInput={({ currentTarget }) => narrow({ search: currentTarget.value })}
        />
        <Button
          class="button outlined"
          icon={TriangleAlert}
          pressed={incidents}
          onPress={() => narrow({ incidents: !incidents })}
        >
          With incidents
        </Button>
        <p class="drive-count soft">
          {drives.length > 0 && `${offset + 1}–${offset + drives.length} of ${total}`}
        </p>
        <Button
          icon={ChevronLeft}
          label="Newer"
          disabled={!offset}
          onPress={() => narrow({ offset: offset - PAGE })}
        />
        <Button
          icon={ChevronRight}
          label="Older"
          disabled={offset + PAGE >= total}
          onPress={() => narrow({ offset: offset + PAGE })}
        />
        {station.role.value === "supervisor" && <Uploader station={station} />}
      </header>
      {error.value && (
        <p class="drive-list-note" role="alert" data-tone="caution">
          {error.value}
        </p>
      )}
      <div class="drive-rows">
        {drives.length > 0 && (
          <table>
            <thead class="soft">
              <tr>
                {COLUMNS.map((title) => (
                  <th key={title} scope="col">
                    {title}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {drives.map((drive) => (
                <Row key={drive.id} drive={drive} />
              ))}
            </tbody>
          </table>
        )}
        {page.value && !drives.length && (
          <p class="drive-list-note soft">
            {search || incidents || offset
              ? "No drive matches."
              : "Nothing has been recorded yet. A recording begins when somebody takes control of a vehicle."}
          </p>
        )}
      </div>
    </div>
  );
}
