import { longestRun } from "../../memory/arrays.js";
import type { Workspace } from "../../scan/workspace.js";
import type { Share } from "../bucket-table.js";
import type { BucketRows } from "../results.js";
import { wantsTopCounts } from "../selection.js";
import { type BucketsSpec, isWide, onlyLevel } from "../specs.js";
import { countInArray } from "./array-counts.js";
import { GAP, groupKeys } from "./group-keys.js";
import type { KeyPage } from "./key-lister.js";
import { topCounts } from "./top-counts.js";

/** A hash of more entries than this leaves the cache. */
const MIN_ENTRIES = 2 ** 17;
/** So does an array of more cells. With a key for each cell, it still pays up to the second size. */
const [MAX_DENSE_CELLS, MAX_FILLED_CELLS] = [2 ** 20, 2 ** 23];
/** Past this, the list of keys would take more memory than a hash is likely to. */
const MAX_KEYS = 2 ** 26;
/** Clearing this many cells of an array costs about as much as counting one key. */
const CELLS_PER_KEY = 8;
/** A parent with more keys is counted faster in an array than in a hash. */
const MAX_HASHED_KEYS = 4096;

function suitsArray({ levels }: BucketsSpec, keys: number): boolean {
  return levels[0].keys.size <= keys * CELLS_PER_KEY;
}

/** Whether a level is better counted parent by parent than in one table. */
export function countsByParent(
  spec: BucketsSpec,
  { parents, values, forced }: { parents: number; values: number; forced?: boolean },
): boolean {
  const level = onlyLevel(spec);
  if (!level || isWide(level.keys)) return false;
  const { keys, hashed } = level;
  const { selection } = spec;
  if (selection.zeros || selection.significance || parents === 0 || values > MAX_KEYS) return false;
  const maxCells = Math.max(MAX_DENSE_CELLS, Math.min(values, MAX_FILLED_CELLS));
  if (!hashed && (parents < 2 || parents * keys.size <= maxCells)) return false;
  if (values < MIN_ENTRIES && wantsTopCounts(selection)) return forced ?? true;
  return parents > 1 && suitsArray(spec, Math.max(values, MIN_ENTRIES)) && (forced ?? values >= MIN_ENTRIES);
}

/** Counts and prunes the keys that the lanes listed, for a share of the parents. */
export function countByParent(
  space: Workspace,
  spec: BucketsSpec,
  pages: readonly KeyPage[],
  options: { parents: number; share: Share },
): BucketRows {
  const { keys, starts } = groupKeys(space, pages, options);
  const longest = Math.max(0, longestRun(starts) - GAP);
  const isLong =
    longest > MAX_HASHED_KEYS && suitsArray(spec, (starts[starts.length - 1] - starts[0]) * options.share.parts);
  if (isLong || !wantsTopCounts(spec.selection)) return countInArray(space, spec, { keys, starts });
  return topCounts(space, spec, { keys, starts, longest });
}
