import type { Segment } from "./segment.js";

/** A column over all of a snapshot's segments, deleted documents included. */
export interface ColumnStats {
  valueCount: number;
  /** The documents in its space. */
  docCount: number;
  /** The sum of the dictionaries' sizes. */
  termCount: number;
  /** Whether every document has exactly one value. */
  isFull: boolean;
  /** As stored. Undefined when there is no value. */
  min: number | bigint | undefined;
  max: number | bigint | undefined;
}

export function columnStats(segments: readonly Segment[], name: string, space: string): ColumnStats {
  const stats: ColumnStats = { valueCount: 0, docCount: 0, termCount: 0, isFull: true, min: undefined, max: undefined };
  for (const segment of segments) {
    const column = segment.columns.get(name);
    stats.docCount += segment.size(space);
    stats.isFull &&= column?.maxValuesPerDoc === 1 && !column.present;
    if (!column) continue;
    stats.valueCount += column.valueCount;
    stats.termCount += column.dictionary.size;
    if (stats.min === undefined || column.min < stats.min) stats.min = column.min;
    if (stats.max === undefined || column.max > stats.max) stats.max = column.max;
  }
  return stats;
}

/** The most documents that a term of a column has in a segment. */
export function highestCount(segment: Segment, name: string): number {
  const { counts: address = 0, countWidth = 1, size = 0 } = segment.columns.get(name)?.dictionary ?? {};
  const counts = segment.unsigned(address, countWidth, size);
  let most = 0;
  for (let ord = 0; ord < size; ord++) most = Math.max(most, counts[ord]);
  return most;
}
