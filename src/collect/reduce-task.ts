import type { Arenas } from "../memory/arena.js";
import { inWorkspace, type Work } from "../scan/workspace.js";
import { BucketCollector } from "./bucket-collector.js";
import { countByParent } from "./by-parent/by-parent.js";
import { localState } from "./collector.js";
import { collectorFor } from "./collectors.js";
import { addCounts, type CountSources } from "./fold-counts.js";
import { frequentTerms } from "./frequent-terms.js";
import { countPartitions } from "./partitions/count-partitions.js";
import type { Result } from "./results.js";
import { type ReduceJob, sharesByKey } from "./shares.js";
import { type BucketsSpec, ranksByCount, type TermKeys } from "./specs.js";

export interface Reduced {
  result: Result;
  work: Work;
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
      return { result: countPartitions(space, job, pages), work };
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
