import { firstWhere, sumAll, sumOf } from "../../memory/arrays.js";
import type { Address } from "../../memory/kernels.js";
import type { Workspace } from "../../scan/workspace.js";
import type { Mapping } from "../collector.js";
import type { PairPage } from "./pair-pages.js";

/** Pages of values, and where their buckets go. */
export interface MappedPages {
  pages: readonly PairPage[];
  mapping: Mapping;
}

/** Of a bucket's `count` values, the `length` that were kept. `placeOf` says where one of a wanted rank sorts among those. */
export interface ValueGroup {
  values: Address;
  length: number;
  count: number;
  placeOf(rank: number): number;
}

/** Bins are counted in the second-level cache. */
const MAX_CELLS = 2 ** 18;
const [MIN_BINS, MAX_BINS] = [16, 1024];
const VALUES_PER_BIN = 8;
const SAMPLE = 1024;

/** Equal bins between two values that nearly all lie between. */
function binsFor({ arena }: Workspace, pages: readonly PairPage[], buckets: number): Bins | undefined {
  const total = sumOf(pages, ({ count }) => count);
  const count = Math.floor(Math.min(MAX_BINS, MAX_CELLS / buckets, total / buckets / VALUES_PER_BIN));
  if (count < MIN_BINS) return undefined;
  const sample: number[] = [];
  const step = Math.ceil(total / SAMPLE);
  for (const page of pages)
    for (let i = 0; i < page.count; i += step) sample.push(arena.f64[(page.values.address >>> 3) + i]);
  const sorted = Float64Array.from(sample).sort();
  const low = sorted[sorted.length >> 8];
  const scale = count / (sorted[sorted.length - 1 - (sorted.length >> 8)] - low);
  return scale > 0 && scale < Infinity ? { count, low, scale } : undefined;
}

interface Bins {
  count: number;
  low: number;
  scale: number;
}

const ONE_BIN: Bins = { count: 1, low: 0, scale: 1 };

/**
 * Sorts values by bucket. With `ranksOf`, which gives the ascending ranks wanted of so many values, each bucket's are
 * first counted in bins, and only the bins that hold those ranks are kept.
 */
export function groupValues(
  space: Workspace,
  sources: readonly MappedPages[],
  { buckets, ranksOf }: { buckets: number; ranksOf?: (count: number) => number[] },
): (bucket: number) => ValueGroup | undefined {
  const { kernels, scratch, arena } = space;
  const bins =
    (ranksOf &&
      binsFor(
        space,
        sources.flatMap(({ pages }) => pages),
        buckets,
      )) ??
    ONE_BIN;
  const size = (buckets + 1) * bins.count;
  const counts = arena.view(Uint32Array, scratch.filled(size * 4), size);
  const next = arena.view(Uint32Array, scratch.filled(size * 4), size);
  const binned = sources.flatMap(({ pages, mapping: { from, to, map } }) =>
    pages.map(({ ids, values, count }) => {
      space.checkCancelled();
      const cells = scratch.alloc(count * 4);
      kernels.mapIds(ids.address, count, from, to, map, cells);
      // Values of other shares' buckets go to one more.
      kernels.binValues(cells, values.address, count, buckets, bins.count, bins.low, bins.scale, cells);
      kernels.countValues(counts.byteOffset, 4, cells, 4, 0, count);
      return { cells, values: values.address, count };
    }),
  );
  const binsOf = (bucket: number): Uint32Array => counts.subarray(bucket * bins.count, (bucket + 1) * bins.count);
  let end = 1;
  const keep = (cell: number): void => {
    next[cell] = end;
    end += counts[cell];
  };
  for (let bucket = 0; bucket < buckets; bucket++) {
    if (!ranksOf || bins === ONE_BIN) keep(bucket);
    else for (const bin of binsWith(binsOf(bucket), ranksOf)) keep(bucket * bins.count + bin);
  }
  const kept = scratch.alloc(end * 8);
  const sparse = end * 16 < sumAll(counts);
  for (const { cells, values, count } of binned) {
    space.checkCancelled();
    kernels.groupValues(cells, values, count, next.byteOffset, sparse, kept);
    scratch.free({ address: cells, bytes: count * 4 });
  }

  return (bucket) => {
    if (bucket >= buckets) return undefined;
    // For each bin that was kept: the rank past its last value, and how many lesser values were dropped.
    const steps: { end: number; dropped: number }[] = [];
    let [count, length, last] = [0, 0, 0];
    for (let cell = bucket * bins.count; cell < (bucket + 1) * bins.count; cell++) {
      count += counts[cell];
      if (next[cell] === 0) continue;
      length += counts[cell];
      last = next[cell];
      steps.push({ end: count, dropped: count - length });
    }
    const placeOf = (rank: number): number =>
      rank - steps[firstWhere(steps.length, (i) => rank < steps[i].end)].dropped;
    return count > 0 ? { values: kept + (last - length) * 8, length, count, placeOf } : undefined;
  };
}

/** The bins, in order, that hold the wanted ranks. */
function binsWith(counts: Uint32Array, ranksOf: (count: number) => number[]): number[] {
  const total = sumAll(counts);
  const found: number[] = [];
  let [bin, passed] = [-1, 0];
  for (const rank of total > 0 ? ranksOf(total) : []) {
    if (rank < passed) continue;
    while (passed <= rank) passed += counts[++bin];
    found.push(bin);
  }
  return found;
}
