import type { LiveSegment } from "../search/searchable.js";

/** Segments `from` up to `to`. Only neighbours merge, which keeps the documents in the order they came. */
export interface Span {
  from: number;
  to: number;
}

/** Background merges stop at this size, since past it fewer segments gain nothing. */
const MAX_BACKGROUND_BYTES = 256 * 2 ** 20;
export const MAX_MERGED_BYTES = 2 ** 30;
/** Segments below this size count as being of one size, so that tiny ones do not form tier upon tier. */
const FLOOR_BYTES = 256 * 2 ** 10;
const MAX_DELETED_SHARE = 0.25;
const MAX_MERGED_SEGMENTS = 64;

export function liveBytes({ segment, liveCount }: LiveSegment): number {
  return (segment.byteLength * liveCount) / segment.maxDoc;
}

/**
 * The next background merge, if any. A tier is `perTier` or more neighbours of which none is half of their sum, so each
 * merge at least doubles a document's segment; the cheapest goes first. Else it is a segment with many deleted documents.
 */
export function nextMerge(segments: readonly LiveSegment[], perTier: number): Span | undefined {
  const sizes = segments.map((each) => Math.max(FLOOR_BYTES, liveBytes(each)));
  let best: (Span & { cost: number }) | undefined;
  for (let from = 0; from + perTier <= sizes.length; from++) {
    for (
      let to = from + 1, sum = 0, largest = 0;
      to <= Math.min(sizes.length, from + Math.max(perTier, MAX_MERGED_SEGMENTS));
      to++
    ) {
      sum += sizes[to - 1];
      largest = Math.max(largest, sizes[to - 1]);
      const cost = sum / (to - from);
      if (sum > MAX_BACKGROUND_BYTES) break;
      if (
        to - from >= perTier &&
        largest * 2 <= sum &&
        cost <= (best?.cost ?? Infinity) &&
        (!best || cost < best.cost || from === best.from)
      ) {
        best = { from, to, cost };
      }
    }
  }
  const worn = segments.findIndex(({ segment, liveCount }) => liveCount < segment.maxDoc * (1 - MAX_DELETED_SHARE));
  return best ?? (worn < 0 ? undefined : { from: worn, to: worn + 1 });
}

/** Spans of about equal size that leave at most `maxSegments`, as far as the size limit allows, and no deleted document. */
export function forcedMerges(segments: readonly LiveSegment[], maxSegments: number): Span[] {
  const spans = segments.map((each, from) => ({ from, to: from + 1, bytes: liveBytes(each) }));
  while (spans.length > maxSegments) {
    const pairs = spans.slice(1).map((span, i) => span.bytes + spans[i].bytes);
    const smallest = pairs.reduce((best, bytes, i) => (bytes < pairs[best] ? i : best), 0);
    if (pairs[smallest] > MAX_MERGED_BYTES) break;
    spans.splice(smallest, 2, { from: spans[smallest].from, to: spans[smallest + 1].to, bytes: pairs[smallest] });
  }
  return spans.filter(({ from, to }) => to - from > 1 || segments[from].live !== 0);
}
