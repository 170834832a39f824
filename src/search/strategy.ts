import type { Aggregation } from "../aggregations/definition.js";
import { countsByParent } from "../collect/grouped-counts.js";
import type { CollectorSpec, TermKeys } from "../collect/specs.js";
import { hasChildren, type Top } from "../collect/top-collector.js";
import type { DocSet, SearchScope } from "../scan/workspace.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import type { Execution } from "./execution.js";
import type { Planned } from "./round-planner.js";

interface Setting {
  execution: Execution;
  scope: SearchScope;
  parents: number;
  /** The documents that it is collected over, unless it is below other buckets. */
  set: DocSet | undefined;
}

/** The segments all of whose live documents are hits, and where taking off the deleted ones is less work than counting. */
function storedSegments(spec: CollectorSpec, { execution, scope, set }: Setting): number[] {
  if (spec.kind !== "buckets" || !spec.storedCounts || set?.space !== ROOT_SPACE) return [];
  const { parts } = scope.maps[(spec.levels[0].keys as TermKeys).map];
  return execution.source.segments.flatMap(({ segment, live, liveCount }, index) => {
    const whole = set.counts[index] === liveCount && parts[index].size > 0 && !parts[index].subset;
    return whole && (!live || (!hasChildren(spec) && liveCount * 2 >= segment.maxDoc)) ? index : [];
  });
}

/** Picks the shortcuts for an aggregation at the top of a round. */
export function topOf({ spec, values }: Planned, setting: Setting): Top {
  const { parents, set, execution } = setting;
  const byParent =
    spec.kind === "buckets" && countsByParent(spec, { parents, values, forced: execution.runtime.tuning.byParent });
  return { spec, parents, overSet: set !== undefined, stored: storedSegments(spec, setting), byParent };
}

function strategyOf(spec: CollectorSpec, top: Top | undefined): string {
  if (spec.kind === "distinct") return spec.level.hashed ? "hashed" : "bitsets";
  if (spec.kind === "moments") return spec.exact ? "exact" : "compensated";
  if (spec.kind !== "buckets") return spec.kind;
  if (top?.byParent) return "by parent";
  if (top?.stored.length) return "stored counts";
  return spec.levels.some(({ hashed }) => hashed) ? "hashed" : "dense";
}

/** Tells `profile` how an aggregation, and those in the same pass below it, are collected. */
export function reportStrategy(
  { execution, number }: { execution: Execution; number: number },
  aggregation: Aggregation,
  top: Top,
): void {
  const report = ({ place, type, children, role }: Aggregation, spec: CollectorSpec, atTop?: Top): void => {
    const kind = role === "background" ? "background" : role === "hidden" ? `helper of ${type}` : type;
    execution.profile.aggregations.push({
      aggregation: place,
      type: kind,
      round: number,
      strategy: strategyOf(spec, atTop),
    });
    if (spec.kind !== "buckets") return;
    for (const [i, child] of spec.children.entries()) if (child) report(children[i], child);
  };
  report(aggregation, top.spec, top);
}
