import { WHOLE } from "../collect/bucket-table.js";
import { reduce } from "../collect/reduce-task.js";
import type { Result } from "../collect/results.js";
import { mergeShares, type ReduceJob, sharesByKey } from "../collect/shares.js";
import type { TermKeys } from "../collect/specs.js";
import { sumOf } from "../memory/arrays.js";
import type { StoredMap } from "../segment/global-ordinals.js";
import { addWork, type Execution } from "./execution.js";
import { topOfTotals } from "./shortcuts/totals.js";

type Job = Omit<ReduceJob, "share">;

/** Work done bucket by bucket in TypeScript weighs this much more than a kernel's. */
const SCRIPT_WEIGHT = 16;

/** About how many cells the merge has to go through. */
function weightOf({ top: { spec, parents, stored }, scope }: Job, found: number): number {
  if (spec.kind !== "buckets") return found;
  const { zeros, limit, order } = spec.selection;
  const map = (): StoredMap => scope.maps[(spec.levels[0].keys as TermKeys).map];
  const terms = stored.totals
    ? map().valueCount
    : sumOf(stored.segments.keys(), (segment) => stored.segments[segment] && map().parts[segment].size);
  const empty = zeros ? parents * Math.min(limit, zeros.keys.length) * SCRIPT_WEIGHT : 0;
  return (found + terms) * (order.some(({ by }) => by === "score" || by === "script") ? SCRIPT_WEIGHT : 1) + empty;
}

/**
 * Merges the lanes' partials and prunes them. Small ones are done here. Large ones are first folded in the workers,
 * a share each, so that the event loop stays free.
 */
export async function mergePartials(
  execution: Execution,
  job: Job,
  { place, found }: { place: string; found: number },
): Promise<Result> {
  const { heap, pool, tuning } = execution.runtime;
  if (execution.shouldPause) await execution.pause();
  const [phase, end] = execution.profile.begin("merge", [place]);
  const { spec, parents } = job.top;
  const rows = topOfTotals(execution, job.top);
  if (rows) {
    phase.strategy = "main thread";
    end();
    return rows;
  }
  const most = !sharesByKey(job.top)
    ? Math.max(1, parents)
    : spec.kind === "buckets" && spec.selection.zeros
      ? 1
      : (job.top.partitions ?? Infinity);
  const parts = weightOf(job, found) <= tuning.foldRows ? 0 : Math.min(pool.width, most);
  const shares =
    parts === 0
      ? [reduce({ ...job, share: WHOLE }, heap)]
      : await Promise.all(
          Array.from({ length: parts }, (_, part) => execution.run("reduce", { ...job, share: { part, parts } })),
        );
  for (const { work } of shares) addWork(phase, work);
  const result =
    shares.length === 1
      ? shares[0].result
      : mergeShares(
          job,
          heap.arenas,
          shares.map((share) => share.result),
        );
  phase.strategy = parts === 0 ? "main thread" : `folded in ${parts} of the workers`;
  end();
  return result;
}
