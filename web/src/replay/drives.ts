import { decodeMulti } from "@msgpack/msgpack";

export interface Drive {
  id: string;
  vehicle: string;
  source: string;
  /** Seconds since 1970. */
  started_at: number;
  uploaded_by: string | null;
  duration_s: number;
  distance_m: number;
  operators: string[];
  modes: string[];
  incidents: number;
  mission: string | null;
  verdict: string | null;
  outcome: string;
  size_bytes: number;
}

export interface Mark {
  at_s: number;
  kind: string;
  text: string;
}

export type DriveDetail = Drive & { marks: Mark[] };

/** One recorded message, still as msgpack. */
export type Row = [atS: number, kind: string, frame: Uint8Array];

const MAX_UPLOAD_BYTES = 256 * 2 ** 20;
const ROOT = "/api/v1/drives";

/** Rejects with an error that is fit for the operator. */
async function request(route: string, query = {}, init?: RequestInit): Promise<Response> {
  const response = await fetch(`${ROOT}${route}?${new URLSearchParams(query)}`, init).catch(() => {
    throw new Error("The tower cannot be reached.");
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => null);
  throw new Error(String(answer?.detail ?? `The tower answers with status ${response.status}.`));
}

const routeOf = (id: string) => `/${encodeURIComponent(id)}`;

export const downloadUrl = (id: string) => `${ROOT}${routeOf(id)}/mcap`;

export interface Filter {
  search: string;
  incidents: boolean;
  offset: number;
  limit: number;
}

export async function listDrives(filter: Filter): Promise<{ drives: Drive[]; total: number }> {
  return (await request("", filter)).json();
}

export async function uploadDrive(file: File): Promise<Drive> {
  if (file.size > MAX_UPLOAD_BYTES) {
    throw new Error(`A file may have ${MAX_UPLOAD_BYTES / 2 ** 20} MiB at most.`);
  }
  const headers = { "Content-Type": "application/octet-stream" };
  return (await request("", {}, { method: "POST", headers, body: file })).json();
}

/** Where a player gets a drive from. */
export interface Tape {
  detail(): Promise<DriveDetail>;
  /** With `leadIn`, all that shows at `fromS` comes first. */
  rows(fromS: number, seconds: number, leadIn: boolean): Promise<Row[]>;
}

export const tapeOf = (id: string): Tape => ({
  detail: async () => (await request(routeOf(id))).json(),
  async rows(from_s, seconds, lead_in) {
    const response = await request(`${routeOf(id)}/frames`, { from_s, seconds, lead_in });
    return [...decodeMulti(await response.arrayBuffer())] as Row[];
  },
});
