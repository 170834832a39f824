import { sumAll } from "../memory/arrays.js";
import type { LiveSegment } from "../search/searchable.js";

/** Segments `from` up to `to`. Only neighbours merge, which keeps the documents in the order they came. */
export interface Span {
  from: number;
  to: number;
}

/** A merge needs several times its size to work in, so one in the background takes only this share of an index. */
const BACKGROUND_SHARE = 1 / 8;
/** That share is held between these sizes. Past the greater, fewer segments gain nothing. */
const BACKGROUND_BYTES = { least: 12 * 2 ** 20, most: 256 * 2 ** 20 };
const MAX_MERGED_BYTES = 2 ** 30;
/** Segments below this size count as being of one size, so that tiny ones do not form tier upon tier. */
const FLOOR_BYTES = 256 * 2 ** 10;
const MAX_DELETED_SHARE = 0.25;
const MAX_MERGED_SEGMENTS = 64;

export function liveBytes({ segment, liveCount }: LiveSegment): number {
  return (segment.byteLength * liveCount) / segment.maxDoc;
}

/**
 * The next background merge, if any. A tier is `perTier` or more neighbours of which none is half of their sum, so each
 * merge at least doubles a document's segment. Fewer will do where they come near the size limit, once the index has
 * that many segments. The cheapest goes first. Else it is a segment with many deleted documents.
 */
export function nextMerge(segments: readonly LiveSegment[], perTier: number): Span | undefined {
  const sizes = segments.map((each) => Math.max(FLOOR_BYTES, liveBytes(each)));
  const share = sumAll(sizes) * BACKGROUND_SHARE;
  const limit = Math.min(BACKGROUND_BYTES.most, Math.max(BACKGROUND_BYTES.least, share));
  const isTier = (count: number, sum: number, largest: number): boolean =>
    count >= perTier ? largest * 2 <= sum : sum * 2 >= limit && largest * 3 <= sum * 2;
  let best: (Span & { cost: number }) | undefined;
  for (let from = 0; from < sizes.length && sizes.length >= perTier; from++) {
    const end = Math.min(sizes.length, from + Math.max(perTier, MAX_MERGED_SEGMENTS));
    for (let to = from + 1, sum = 0, largest = 0; to <= end && sum + sizes[to - 1] <= limit; to++) {
      sum += sizes[to - 1];
      largest = Math.max(largest, sizes[to - 1]);
      const cost = sum / (to - from);
      const isBest = !best || cost < best.cost || (cost === best.cost && from === best.from);
      if (isBest && isTier(to - from, sum, largest)) best = { from, to, cost };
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
