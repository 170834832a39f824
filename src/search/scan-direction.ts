import type { SortKey } from "../collect/hits/hit-specs.js";
import { ZONE_VALUES } from "../segment/layout.js";
import { type Segment, storedValues } from "../segment/segment.js";

/** The least and greatest value in the first zone of a column, or in its last. */
function zoneOf(segment: Segment | undefined, name: string, last: boolean): [min: number, max: number] | undefined {
  const column = segment?.columns.get(name);
  if (!segment || !column?.zones) return undefined;
  const values = storedValues(segment, column);
  const at = column.zones / 8 + (last ? Math.ceil(values / ZONE_VALUES) - 1 : 0) * 2;
  const zones = column.encoding === 8 ? segment.arena.i64 : segment.arena.f64;
  return [Number(zones[at]) + Number(column.base), Number(zones[at + 1]) + Number(column.base)];
}

/**
 * Whether the last documents sort before the first ones, as in a log with the newest first. Scanning from the start,
 * every row would then beat all before it; scanning from the end, nearly none does.
 */
export function favoursLatest(key: SortKey, segments: readonly Segment[]): boolean {
  if (key.kind !== "field") return key.kind === "position" && key.descending;
  const holders = segments.filter(({ columns }) => columns.has(key.column));
  const [first, last] = [zoneOf(holders[0], key.column, false), zoneOf(holders.at(-1), key.column, true)];
  if (!first || !last) return false;
  return key.descending ? last[0] > first[1] : last[1] < first[0];
}
