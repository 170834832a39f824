import { Shortlist } from "../../collect/frequent-terms.js";
import type { BucketRows } from "../../collect/results.js";
import type { BucketsSpec, TermKeys } from "../../collect/specs.js";
import { totalsLayout } from "../../collect/term-totals.js";
import { arenaOf, type Place } from "../../memory/arena.js";
import type { DocSet, SearchScope } from "../../scan/workspace.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import { sizeOf } from "../doc-sets.js";
import type { Execution } from "../execution.js";
import { derived } from "./derived.js";

/** Each term's count in the whole index, for a set of all its documents. Undefined until they are built. */
export function totalsOf(
  { runtime, source }: Execution,
  scope: SearchScope,
  { column, map: index }: TermKeys,
  set: DocSet,
): Place | undefined {
  const { survey, lease } = source;
  const map = scope.maps[index];
  if (set.space !== ROOT_SPACE || sizeOf(set) !== survey.liveCount || map.ofHits || map.valueCount === 0)
    return undefined;
  const { termCount, valueCount, docCount } = survey.column(column).stats;
  if (termCount + valueCount * (1 - survey.liveCount / docCount) < runtime.tuning.deriveValues) return undefined;
  const arena = survey.segments[0].arena.id;
  const job = { scope: { ...scope, maps: [map], docSets: [], cancel: undefined }, arena, owner: lease.id };
  const address = derived(runtime, {
    form: "totals",
    column,
    owner: lease,
    source,
    bytes: totalsLayout(map.valueCount).bytes,
    build: (pool) => pool.runToEnd("buildTotals", job),
  });
  return address ? { arena, address } : undefined;
}

/** The most frequent terms. Only the blocks of totals whose maximum is high enough are read. */
export function topOfTotals(execution: Execution, spec: BucketsSpec, { arena: id, address }: Place): BucketRows {
  const arena = arenaOf(execution.runtime.heap.arenas, id);
  const { size } = spec.levels[0].keys;
  const { sums, maxima } = totalsLayout(size);
  const scratch = execution.scratch(arena);
  const shortlist = new Shortlist(scratch, spec);
  if (shortlist.least === 1) arena.kernels.copyBytes(shortlist.totals, address + sums, 16);
  else arena.kernels.summariseCounts(address, 4, size, shortlist.least, scratch.alloc(size / 32 + 4), shortlist.totals);
  shortlist.offer(address, 4, 0, size, address + maxima);
  return shortlist.finish(false);
}
