import { decode } from "@msgpack/msgpack";
import { READING_RULES, type ToOperator } from ".";

interface Rule {
  default?: unknown;
  /** The name of the record that the field holds, or holds a list of. */
  record?: string;
  /** Of a set of names that may grow. */
  known?: readonly string[];
  fallback?: string | null;
}

type Fields = Record<string, unknown>;

const RULES = new Map<unknown, [string, Rule][]>(
  Object.entries(READING_RULES).map(([name, rules]) => [name, Object.entries(rules)]),
);

/**
 * A frame as the generated types describe it, or null if its type is not for this page. The tower
 * has validated it, but passes it on as the vehicle wrote it. Throws if it is not msgpack.
 */
export function readFrame(frame: ArrayBuffer | Uint8Array): ToOperator | null {
  const fields = decode(frame) as Fields;
  if (!RULES.has(fields.type)) return null;
  complete(fields, fields.type);
  return fields as unknown as ToOperator;
}

function complete(fields: Fields, record: unknown): void {
  for (const [key, rule] of RULES.get(record) ?? []) {
    const value = fields[key];
    if (value === undefined) fields[key] = structuredClone(rule.default);
    else if (value !== null && rule.known) fields[key] = onlyKnown(value, rule);
    else if (value !== null && rule.record) {
      for (const each of [value].flat()) complete(each as Fields, rule.record);
    }
  }
}

function onlyKnown(value: unknown, { known = [], fallback }: Rule): unknown {
  const isKnown = (name: unknown) => known.includes(name as string);
  if (Array.isArray(value)) return value.filter(isKnown);
  return isKnown(value) ? value : fallback;
}
