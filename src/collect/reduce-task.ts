import type { Arenas } from "../memory/arena.js";
import { type SearchScope, type Work, Workspace } from "../scan/workspace.js";
import { BucketCollector, type BucketsState } from "./bucket-collector.js";
import type { Share } from "./bucket-table.js";
import { localState, type Partial } from "./collector.js";
import { collectorFor } from "./collectors.js";
import { Ranking } from "./ranking.js";
import { type BucketRows, concatResults, type Result, rowCount, takeRows } from "./results.js";
import { parentsOfRows } from "./router.js";
import type { CollectorSpec } from "./specs.js";

export interface ReduceJob {
  scope: SearchScope;
  arena: number;
  owner: number;
  spec: CollectorSpec;
  parents: number;
  partials: Partial[];
  share: Share;
}

export interface Reduced {
  result: Result;
  work: Work;
}

function inWorkspace<Value>(
  job: Omit<ReduceJob, "partials" | "share">,
  arenas: Arenas,
  action: (space: Workspace) => Value,
): Value {
  const space = new Workspace(job.scope, arenas, job);
  try {
    return action(space);
  } finally {
    space.scratch.dispose();
    space.store.dispose();
  }
}

/**
 * Merges the lanes' partials, which all speak in global ordinals, and prunes. A share of a bucket aggregation is some
 * of its keys, each merged whole, so its best buckets are exact; a share of a metric is a stretch of the parents.
 */
export function reduce(job: ReduceJob, { arenas }: { arenas: Arenas }): Reduced {
  const { spec, share, parents } = job;
  return inWorkspace(job, arenas, (space) => {
    const states = job.partials.map((partial) => localState(space, partial));
    const alone = states.length === 1 && share.parts === 1;
    const collector = collectorFor(space, spec, alone ? states.pop() : undefined);
    const stretch = (part: number): number => Math.floor((parents * part) / share.parts);
    const [from, to] =
      collector instanceof BucketCollector ? [0, parents] : [stretch(share.part), stretch(share.part + 1)];
    const ids = space.scratch.alloc((to - from) * 4);
    space.kernels.sequence(ids, 0, to - from);
    if (collector instanceof BucketCollector) {
      collector.reserveShare(parents, share);
      for (const state of states) collector.absorb(state as BucketsState, { from, to, map: 0 });
      return { result: collector.result(ids, parents, share.parts > 1), work: space.work };
    }
    collector.reserve(to - from);
    for (const state of states) collector.absorb(state, { from, to, map: 0 });
    return { result: collector.result(ids, to - from), work: space.work };
  });
}

/** The final merge: ranks the shares' best buckets against each other, and prunes once more. */
export function mergeShares(
  job: Omit<ReduceJob, "partials" | "share">,
  arenas: Arenas,
  shares: readonly Result[],
): Result {
  const { spec, parents } = job;
  const all = concatResults(shares);
  if (spec.kind !== "buckets" || all.kind !== "buckets") return all;
  return inWorkspace(job, arenas, (space) => {
    const ranking = new Ranking(space, { width: spec.selection.order.length, limit: spec.selection.limit });
    const { recordBytes } = ranking;
    const totals = new Float64Array(parents * 2);
    ranking.reserve(parents);
    let firstRow = 0;
    for (const share of shares as BucketRows[]) {
      const records = space.scratch.copy(share.records ?? new BigInt64Array(0));
      for (let row = 0; row < rowCount(share); row++)
        space.arena.u32[(records + (row + 1) * recordBytes - 8) >>> 2] = firstRow++;
      ranking.offerRecords(records, rowCount(share), space.scratch.copy(parentsOfRows(share.starts)));
      for (let i = 0; i < totals.length; i++) totals[i] += share.totals[i];
    }
    const { ids, count, starts } = ranking.finish();
    return { ...takeRows(all, space.arena.view(Uint32Array, ids, count), starts), totals };
  });
}
