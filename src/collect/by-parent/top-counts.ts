import type { Workspace } from "../../scan/workspace.js";
import type { BucketRows } from "../results.js";
import { tooManyBuckets } from "../selection.js";
import type { BucketsSpec } from "../specs.js";
import { GAP, type GroupedKeys } from "./group-keys.js";

/** Keys between two looks at whether the search has stopped. */
const STRETCH = 2 ** 16;

/**
 * Counts each parent's keys in a small hash of the ordinals that match, which stays in the cache, and prunes by walking
 * that hash. No parent has more than `longest` keys.
 */
export function topCounts(
  space: Pick<Workspace, "scratch" | "work" | "checkCancelled">,
  { selection: { limit, minCount, guard }, children }: Pick<BucketsSpec, "selection" | "children">,
  { keys, starts, longest }: GroupedKeys & { longest: number },
): BucketRows {
  const { scratch } = space;
  const { kernels, arena } = scratch;
  const parents = starts.length - 1;
  const keyCount = starts[parents] - starts[0] - parents * GAP;
  const most = Math.min(limit, longest);
  const capacity = Math.min(keyCount, most * parents);
  const [slots, candidates] = [scratch.filled(longest * 64), scratch.alloc(longest * 8)];
  const [rows, totals] = [scratch.filled((parents + 1) * 4), scratch.alloc(parents * 16)];
  const [outKeys, outCounts] = [scratch.alloc(capacity * 4), scratch.alloc(capacity * 4)];
  const least = Math.min(minCount, 2 ** 32 - 1);
  const step = Math.ceil(STRETCH / (longest + 1));
  for (let from = 0; from < parents; from += step) {
    space.checkCancelled();
    const [first, count] = [starts.byteOffset + from * 4, Math.min(step, parents - from)];
    const [ownRows, ownTotals] = [rows + from * 4, totals + from * 16];
    kernels.topCounts(keys, first, count, GAP, least, most, slots, candidates, ownRows, ownTotals, outKeys, outCounts);
  }
  const count = arena.u32[(rows >>> 2) + parents];
  if (guard && count > guard.selected) throw tooManyBuckets(guard);
  space.work.buckets += keyCount;
  return {
    kind: "buckets",
    starts: arena.read(Uint32Array, rows, parents + 1),
    totals: arena.read(Float64Array, totals, parents * 2),
    records: undefined,
    children: children.map(() => null),
    keys: [arena.read(Uint32Array, outKeys, count)],
    counts: arena.read(Uint32Array, outCounts, count),
    extras: [],
  };
}
