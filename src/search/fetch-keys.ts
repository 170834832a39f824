import type { Aggregation } from "../aggregations/definition.js";
import type { Spell } from "../aggregations/sources/term-texts.js";
import type { ValueSource } from "../aggregations/sources/value-source.js";
import type { SearchScope } from "../scan/workspace.js";
import { spellTerms } from "../segment/spell-terms.js";
import type { Execution } from "./execution.js";

/** Up to this many terms are looked up on the main thread, in about a millisecond. */
const INLINE_TERMS = 4096;
/** A task of this many ends within a few turns. */
const TASK_TERMS = 65_536;

/** Looks up the terms of the buckets that are in the response, and of no others. */
export async function fetchKeys(
  execution: Execution,
  { maps, segments }: SearchScope,
  aggregations: readonly Aggregation[],
): Promise<void> {
  const spell: Spell = async (index, globalOrds) => {
    const job = { map: maps[index], segments, owner: execution.lease.id };
    if (execution.shouldPause) await execution.pause();
    if (globalOrds.length <= INLINE_TERMS) return [spellTerms({ ...job, globalOrds }, execution.runtime.heap)];
    const starts = Array.from({ length: Math.ceil(globalOrds.length / TASK_TERMS) }, (_, i) => i * TASK_TERMS);
    return Promise.all(
      starts.map((from) =>
        execution.run("spellTerms", { ...job, globalOrds: globalOrds.slice(from, from + TASK_TERMS) }),
      ),
    );
  };
  // The deepest level has the most keys, and often those of the levels above among them.
  for (const { plan, result } of aggregations.toReversed()) {
    if (plan.kind !== "buckets" || result?.kind !== "buckets") continue;
    for (const [level, source] of plan.sources.entries())
      await (source as Partial<ValueSource>).fetch?.(result.keys[level], spell);
  }
}
