import { sumOf } from "../memory/arrays.js";
import { type Segment, samplePlace, storedValues } from "./segment.js";

const SAMPLES = 2048;

/** Roughly how many distinct values a numeric column has, from how many occur once and twice in a sample (Chao's bound). */
export function estimateDistinct(segments: readonly Segment[], name: string): number {
  const all = sumOf(segments, ({ columns }) => columns.get(name)?.valueCount ?? 0);
  const seen = new Map<number, number>();
  let taken = 0;
  for (const segment of segments) {
    const column = segment.columns.get(name);
    if (!column) continue;
    const { values, width } = column;
    const total = storedValues(segment, column);
    const stored = segment.unsigned(values, Math.min(4, width), total * Math.ceil(width / 4));
    const base = Number(BigInt.asUintN(32, column.base));
    for (const end = taken + (SAMPLES * column.valueCount) / all; taken < end; taken++) {
      const at = samplePlace(taken, total);
      const key = width === 8 ? stored[at * 2] + stored[at * 2 + 1] * 0.618 : stored[at] + base;
      seen.set(key, (seen.get(key) ?? 0) + 1);
    }
  }
  const occurring = (times: number): number => sumOf(seen.values(), (count) => Number(count === times));
  return Math.min(all, seen.size + occurring(1) ** 2 / 2 / (occurring(2) + 1));
}
