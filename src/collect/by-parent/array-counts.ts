import { emptySlab } from "../../memory/scratch.js";
import type { Workspace } from "../../scan/workspace.js";
import { BucketCollector } from "../bucket-collector.js";
import { collectorFor } from "../collectors.js";
import type { BucketRows } from "../results.js";
import type { Selection } from "../selection.js";
import type { BucketsSpec } from "../specs.js";
import { GAP, type GroupedKeys } from "./group-keys.js";

/** Keys between two looks at whether the search has stopped. */
const STRETCH = 2 ** 17;

/** How many of a parent's buckets can survive, if their counts alone tell which cannot. */
function countedLimit({ order: [first], limit, maxCount, after }: Selection): number {
  return first.by === "count" && first.descending && maxCount === Infinity && !after ? limit : Infinity;
}

/**
 * Counts each parent's keys in one array, which is cleared by walking the ordinals that matched. Those that can
 * survive are listed just as a hashed table lists them, and pruned as one.
 */
export function countInArray(space: Workspace, spec: BucketsSpec, { keys: all, starts }: GroupedKeys): BucketRows {
  const { kernels, scratch } = space;
  const parents = starts.length - 1;
  const { size } = spec.levels[0].keys;
  const limit = countedLimit(spec.selection);
  const [owners, keys, counts] = [emptySlab(), emptySlab(), emptySlab()];
  const cells = scratch.filled(size * 4);
  const tally = scratch.alloc(1024);
  const totals = new Float64Array(parents * 2);
  let count = 0;
  space.work.buckets += size;
  for (let parent = 0; parent < parents; parent++) {
    const [own, length] = [all + starts[parent] * 4, starts[parent + 1] - starts[parent] - GAP];
    let distinct = 0;
    for (let done = 0; done < length; done += STRETCH) {
      space.checkCancelled();
      distinct = kernels.countKeys(cells, own + done * 4, Math.min(STRETCH, length - done), own, distinct);
    }
    scratch.grow(keys, (count + distinct) * 8);
    scratch.grow(counts, (count + distinct) * 4);
    const least = limit === Infinity ? 1 : Math.min(Math.max(1, spec.selection.minCount), 2 ** 32 - 1);
    const [outKeys, outCounts] = [keys.address + count * 8, counts.address + count * 4];
    const listed = kernels.takeCounts(
      cells,
      own,
      distinct,
      least,
      Math.min(limit, distinct),
      tally,
      outKeys,
      outCounts,
    );
    scratch.grow(owners, (count + listed) * 4);
    kernels.fill32(owners.address + count * 4, parent, listed);
    totals[parent * 2] = length;
    totals[parent * 2 + 1] = space.arena.u32[tally >>> 2];
    space.work.buckets += distinct - listed;
    count += listed;
  }
  const table = [{ count, first: 0, hash: { slots: emptySlab(), parents: owners, keys } }];
  const buckets = new BucketCollector(
    space,
    { ...spec, levels: [{ ...spec.levels[0], hashed: true }] },
    { collectorFor, state: { parents, table, counts, children: [] } },
  );
  const ids = scratch.alloc(parents * 4);
  kernels.sequence(ids, 0, parents);
  const rows = buckets.result(ids, parents);
  return limit === Infinity ? rows : { ...rows, totals };
}
