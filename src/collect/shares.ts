import type { Arenas } from "../memory/arena.js";
import { sumOf } from "../memory/arrays.js";
import { inWorkspace, type SearchScope } from "../scan/workspace.js";
import type { Share } from "./bucket-table.js";
import type { Partial } from "./collector.js";
import { Ranking } from "./ranking.js";
import { type BucketRows, concatResults, type MetricResult, type Result, rowCount, takeRows } from "./results.js";
import { parentsOfRows } from "./router.js";
import type { Top, TopState } from "./top-collector.js";

export interface ReduceJob {
  scope: SearchScope;
  arena: number;
  owner: number;
  top: Top;
  partials: Partial<TopState>[];
  share: Share;
}

/** Whether an aggregation is shared out by its keys. Otherwise each share is a stretch of its parents. */
export function sharesByKey({ spec, byParent, partitions }: Top): boolean {
  return partitions !== undefined || (spec.kind === "buckets" && !byParent);
}

/** The final merge: ranks the shares' best buckets against each other, and prunes once more. */
export function mergeShares(
  job: Omit<ReduceJob, "partials" | "share">,
  arenas: Arenas,
  shares: readonly Result[],
  keepRecords: boolean = false,
): Result {
  const { spec, parents, partitions } = job.top;
  const [first] = shares;
  if (partitions && first.kind === "metric")
    return { ...first, values: first.values.map((_, i) => sumOf(shares as MetricResult[], ({ values }) => values[i])) };
  const all = concatResults(shares);
  if (!sharesByKey(job.top) || spec.kind !== "buckets" || all.kind !== "buckets") return all;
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
    const { ids, count, starts, records } = ranking.finish();
    const rows = { ...takeRows(all, space.arena.view(Uint32Array, ids, count), starts), totals };
    return keepRecords
      ? { ...rows, records: space.arena.read(BigInt64Array, records, (count * recordBytes) / 8) }
      : rows;
  });
}
