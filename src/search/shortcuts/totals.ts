import { countBlocks, Shortlist } from "../../collect/frequent-terms.js";
import type { BucketRows, MetricResult } from "../../collect/results.js";
import { type CollectorSpec, isPlainTerms, ranksByCount, type TermKeys } from "../../collect/specs.js";
import { totalsLayout } from "../../collect/term-totals.js";
import type { Top } from "../../collect/top-collector.js";
import { arenaOf, type Place } from "../../memory/arena.js";
import { withScratch } from "../../memory/scratch.js";
import type { DocSet, SearchScope } from "../../scan/workspace.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import { sizeOf } from "../doc-sets.js";
import type { Execution } from "../execution.js";
import type { Progress } from "../round.js";
import { scopeOfMap } from "./derived.js";

const [MAX_RANKED, MAX_READ] = [2048, 2 ** 21];

/** Each term's count of live documents in the whole index. Undefined until they are built. */
export function totalsOf(
  { runtime, source }: Execution,
  scope: SearchScope,
  { column, map: index }: TermKeys,
): Place | undefined {
  const { survey, lease } = source;
  const map = scope.maps[index];
  if (map.ofHits || map.valueCount === 0) return undefined;
  const { termCount, valueCount, docCount } = survey.column(column).stats;
  if (termCount + valueCount * (1 - survey.liveCount / docCount) < runtime.tuning.deriveValues) return undefined;
  const arena = survey.segments[0].arena.id;
  const address = runtime.derived.want({
    form: "totals",
    column,
    owner: lease,
    source,
    bytes: totalsLayout(map.valueCount).bytes,
    build: (owner) => runtime.pool.runToEnd("buildTotals", { scope: scopeOfMap(scope, index), arena, owner }),
  });
  return address ? { arena, address } : undefined;
}

/**
 * The most frequent terms, where totals alone tell them and the main thread needs no more than about a millisecond.
 * Only the blocks whose maximum is high enough are read.
 */
export function topOfTotals(execution: Execution, { spec, stored: { totals } }: Top): BucketRows | undefined {
  if (spec.kind !== "buckets" || !totals || !ranksByCount(spec)) return undefined;
  const { size } = spec.levels[0].keys;
  const { limit, minCount } = spec.selection;
  if (Math.min(limit, size) > MAX_RANKED || (minCount > 1 && size > MAX_READ)) return undefined;
  const arena = arenaOf(execution.runtime.heap.arenas, totals.arena);
  const { address } = totals;
  const { sums, maxima } = totalsLayout(size);
  return withScratch(arena, execution.lease.id, (scratch) => {
    const shortlist = new Shortlist(scratch, spec.selection, size);
    const { least } = shortlist;
    if (least === 1) arena.kernels.copyBytes(shortlist.totals, address + sums, 16);
    else arena.kernels.summariseCounts(address, 4, size, least, scratch.alloc(countBlocks(size) * 4), shortlist.totals);
    shortlist.offer(address, 4, 0, size, address + maxima);
    return shortlist.rows(spec);
  });
}

/** The `cardinality` of a keyword over a whole index. Undefined for anything else, or until its totals are built. */
export function distinctOfTotals(
  { execution, scope }: Progress,
  spec: CollectorSpec,
  hits: DocSet,
): MetricResult | undefined {
  const keys = spec.kind === "distinct" ? spec.level.keys : undefined;
  if (!isPlainTerms(keys)) return undefined;
  const isWhole = hits.space === ROOT_SPACE && sizeOf(hits) === execution.source.survey.liveCount;
  const totals = isWhole && totalsOf(execution, scope, keys);
  if (!totals) return undefined;
  const { f64 } = arenaOf(execution.runtime.heap.arenas, totals.arena);
  const count = f64[((totals.address + totalsLayout(keys.size).sums) >>> 3) + 1];
  return { kind: "metric", values: Float64Array.of(count), empty: Float64Array.of(0) };
}
