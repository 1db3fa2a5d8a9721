import { signal } from "@preact/signals";

/** `#/recordings/12` is `["recordings", "12"]`. Anything unreadable is the start page. */
function parsePath(hash: string): string[] {
  try {
    return hash.replace(/^#/, "").split("/").filter(Boolean).map(decodeURIComponent);
  } catch {
    return [];
  }
}

export const hrefOf = (...path: string[]) => `#/${path.map(encodeURIComponent).join("/")}`;

/** Where in the workstation the operator is. It lives in the address, so Back and reload work. */
export const path = signal(parsePath(globalThis.location?.hash ?? ""));

export function go(...to: string[]): void {
  location.hash = hrefOf(...to);
  path.value = to;
}

globalThis.addEventListener?.("hashchange", () => {
  path.value = parsePath(location.hash);
});
