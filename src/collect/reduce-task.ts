import type { Arenas } from "../memory/arena.js";
import { sumOf } from "../memory/arrays.js";
import { inWorkspace, type SearchScope, type Work, type Workspace } from "../scan/workspace.js";
import { BucketCollector } from "./bucket-collector.js";
import type { Share } from "./bucket-table.js";
import { countByParent } from "./by-parent/by-parent.js";
import { localState, type Partial } from "./collector.js";
import { collectorFor } from "./collectors.js";
import { addCounts, type CountSources } from "./fold-counts.js";
import { frequentTerms } from "./frequent-terms.js";
import { countPartition } from "./partitions/count-partition.js";
import type { PartitionPage } from "./partitions/partitioner.js";
import { Ranking } from "./ranking.js";
import { type BucketRows, concatResults, type MetricResult, type Result, rowCount, takeRows } from "./results.js";
import { parentsOfRows } from "./router.js";
import { type BucketsSpec, ranksByCount, type TermKeys } from "./specs.js";
import type { Top, TopState } from "./top-collector.js";

export interface ReduceJob {
  scope: SearchScope;
  arena: number;
  owner: number;
  top: Top;
  partials: Partial<TopState>[];
  share: Share;
}

export interface Reduced {
  result: Result;
  work: Work;
}

/** Whether an aggregation is shared out by its keys. Otherwise each share is a stretch of its parents. */
export function sharesByKey({ spec, byParent, partitions }: Top): boolean {
  return partitions !== undefined || (spec.kind === "buckets" && !byParent);
}

/** The results of partitions are merged once they have this many rows more than twice the last merge left. */
const SPARE_ROWS = 2 ** 16;

function reducePartitions(space: Workspace, job: ReduceJob, pages: readonly PartitionPage[]): Result {
  const { spec, parents, partitions = 1 } = job.top;
  const rowsOf = (result: Result): number => (result.kind === "buckets" ? rowCount(result) : parents);
  const results: Result[] = [];
  let rows = 0;
  for (let partition = job.share.part; partition < partitions; partition += job.share.parts) {
    const own = space.part(1);
    try {
      results.push(countPartition(own, spec, pages, { parents, partition }));
    } finally {
      own.dispose();
    }
    rows += rowsOf(results[results.length - 1]);
    if (rows <= rowsOf(results[0]) * 2 + SPARE_ROWS) continue;
    results.push(mergeShares(job, space.arenas, results.splice(0), true));
    rows = rowsOf(results[0]);
  }
  return mergeShares(job, space.arenas, results, true);
}

/**
 * Merges the lanes' partials, which all speak in global ordinals, and prunes. Every bucket of a share is merged whole,
 * so the share's best buckets are exact.
 */
export function reduce(job: ReduceJob, { arenas }: { arenas: Arenas }): Reduced {
  const { top, share } = job;
  const { spec, parents } = top;
  return inWorkspace(job, arenas, (space) => {
    const { work } = space;
    const partials = job.partials.map((partial) => localState(space, partial));
    if (top.byParent && spec.kind === "buckets") {
      const pages = partials.flatMap((partial) => partial.pages ?? []);
      return { result: countByParent(space, spec, pages, { parents, share }), work };
    }
    if (top.partitions) {
      const pages = partials.flatMap((partial) => partial.partitioned ?? []);
      return { result: reducePartitions(space, job, pages), work };
    }
    const states = partials.flatMap(({ collector }) => (collector ? [collector] : []));
    const locals = partials.flatMap((partial) => partial.locals);
    const sourcesOf = ({ levels }: BucketsSpec): CountSources => ({
      keys: levels[0].keys as TermKeys,
      stored: top.stored,
      locals,
    });
    const isOnlyFolded = states.length === 0 && (locals.length > 0 || top.stored.segments.some(Boolean));
    if (spec.kind === "buckets" && isOnlyFolded && !top.stored.totals && ranksByCount(spec))
      return { result: frequentTerms(space, spec, sourcesOf(spec), share), work };
    const stretch = (part: number): number => Math.floor((parents * part) / share.parts);
    const [from, to] = sharesByKey(top) ? [0, parents] : [stretch(share.part), stretch(share.part + 1)];
    const ids = space.scratch.alloc((to - from) * 4);
    space.kernels.sequence(ids, 0, to - from);
    const collector = collectorFor(space, spec, states.length === 1 && share.parts === 1 ? states.pop() : undefined);
    const buckets = collector instanceof BucketCollector ? collector : undefined;
    if (buckets) buckets.reserveShare(parents, share);
    else collector.reserve(to - from);
    for (const state of states) collector.absorb(state, { from, to, map: 0 });
    if (!buckets) return { result: collector.result(ids, to - from), work };
    const [{ first, count }] = buckets.table.state;
    addCounts(space, sourcesOf(buckets.spec), buckets.state.counts.address, first, count);
    return { result: buckets.result(ids, parents, share.parts > 1), work };
  });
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
