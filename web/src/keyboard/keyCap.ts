const SHORT_NAMES: Record<string, string> = { Escape: "Esc", PageUp: "PgUp", PageDown: "PgDn" };

/** A key's name as it is printed on the key. */
export const keyCap = (key: string) => SHORT_NAMES[key] ?? key.replace(/Arrow\w+/, "Arrows");
