import type { Aggregation, BucketPlan, Estimate } from "../aggregations/definition.js";
import { type BucketRows, rowCount } from "../collect/results.js";
import type { KeySpec, Level, Route } from "../collect/specs.js";
import type { Tuning } from "./tuning.js";

/** Packed ids are 32 bits wide. */
const MAX_IDS = 2 ** 31;
const MAX_DENSE_BYTES = 2 ** 28;
/** An array this small costs less than the smallest hash. */
const SMALL_BYTES = 16384;
/** Clearing, merging and walking this many bytes of an array costs about as much as hashing one row. */
const BYTES_PER_HASHED_ROW = 32;
/** Or this many, where terms are counted in segment ordinals and then folded in the cache. */
const FOLDED_BYTES_PER_HASHED_ROW = 64;

/** Counts in an array when the rows are many for its cells, and otherwise in the hash of the ordinals that match. */
export function levelFor(
  keys: KeySpec,
  { parents, rows, bitsPerCell, isFolded }: Estimate & { bitsPerCell: number; isFolded?: boolean },
  tuning: Tuning,
): Level {
  if (keys.size === 1) return { keys, hashed: false };
  const bytes = (Math.max(1, parents) * Math.max(keys.size * bitsPerCell, 64)) / 8;
  const worthwhile = tuning.table
    ? tuning.table === "dense" && bytes <= 2 ** 24
    : bytes <= Math.max(SMALL_BYTES, rows * (isFolded ? FOLDED_BYTES_PER_HASHED_ROW : BYTES_PER_HASHED_ROW));
  const entries = Math.min(rows, Math.max(1, parents) * keys.size);
  return { keys, hashed: !worthwhile || bytes > MAX_DENSE_BYTES, entries };
}

/**
 * The levels of a bucket with several keys. At the top of a round, the leading ones are packed for as long as they
 * fit an id, since that takes no memory; only the last has cells.
 */
export function levelsFor(
  specs: readonly KeySpec[],
  table: Estimate & { atTop: boolean; isFolded?: boolean },
  tuning: Tuning,
): { levels: Level[]; ids: number } {
  let ids = Math.max(1, table.parents);
  let free = table.atTop;
  const levels = specs.map((keys, index): Level => {
    free &&= specs.some((later, at) => at > index && later.size > 1) && ids * keys.size <= MAX_IDS;
    const level = free
      ? { keys, hashed: false }
      : levelFor(keys, { parents: ids, rows: table.rows, bitsPerCell: 32, isFolded: table.isFolded }, tuning);
    ids = level.hashed ? Math.max(1, Math.min(table.rows, ids * keys.size)) : ids * keys.size;
    return level;
  });
  return { levels, ids };
}

/** Looking a row up in an array of this size is faster than in a hash, however few buckets it holds. */
const ROUTE_ROWS = 8192;

export function routeTo({ plan, result }: Aggregation, tuning: Tuning): Route {
  const rows = result as BucketRows;
  const specs = (plan as BucketPlan).sources.map((source) => source.spec());
  const { levels } = levelsFor(
    specs,
    { parents: rows.starts.length - 1, rows: Math.max(ROUTE_ROWS, rowCount(rows)), atTop: true },
    tuning,
  );
  // In a hash with room to spare, a look-up nearly always ends at its first slot, which the processor can predict.
  const entries = rowCount(rows) * 16;
  return {
    levels: levels.map(({ keys, hashed }) => ({ keys, hashed, entries })),
    starts: rows.starts,
    keys: rows.keys,
  };
}
