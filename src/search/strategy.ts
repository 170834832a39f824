import type { Aggregation } from "../aggregations/definition.js";
import { countsByParent } from "../collect/by-parent/by-parent.js";
import { LESS_DELETED, type StoredCounts } from "../collect/fold-counts.js";
import type { CollectorSpec, TermKeys } from "../collect/specs.js";
import { hasChildren, type Top } from "../collect/top-collector.js";
import type { Address } from "../memory/kernels.js";
import type { DocSet, SearchScope } from "../scan/workspace.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import type { Column } from "../segment/segment.js";
import { derived } from "./derived.js";
import type { Execution } from "./execution.js";
import type { Planned } from "./round-planner.js";
import type { LiveSegment } from "./searchable.js";

interface Setting {
  execution: Execution;
  scope: SearchScope;
  parents: number;
  /** The documents that it is collected over, unless it is below other buckets. */
  set: DocSet | undefined;
}

/** With deleted documents, the live ones' counts are kept once some searches have wanted them. */
function liveCounts(execution: Execution, { segment, lease, live, liveLease }: LiveSegment, column: string): Address {
  if (!liveLease) return 0;
  const { size, countWidth } = (segment.columns.get(column) as Column).dictionary;
  const job = { segment: segment.ref, live, column, owner: liveLease.id };
  return derived(execution.runtime, {
    leases: [liveLease, lease],
    name: `counts of ${column}`,
    bytes: size * countWidth,
    build: (pool) => pool.runToEnd("countLive", job),
  });
}

function storedCounts(spec: CollectorSpec, { execution, scope, set }: Setting): StoredCounts {
  const { segments } = execution.source;
  const stored = new Uint32Array(segments.length);
  if (spec.kind !== "buckets" || !spec.storedCounts || set?.space !== ROOT_SPACE) return stored;
  const { map, column } = spec.levels[0].keys as TermKeys;
  const { parts } = scope.maps[map];
  for (const [index, source] of segments.entries()) {
    const { segment, live, liveCount } = source;
    if (set.counts[index] !== liveCount || parts[index].size === 0 || parts[index].subset) continue;
    const subtracts = !hasChildren(spec) && liveCount * 2 >= segment.maxDoc;
    stored[index] = live
      ? liveCounts(execution, source, column) || (subtracts ? LESS_DELETED : 0)
      : (segment.columns.get(column) as Column).dictionary.counts;
  }
  return stored;
}

/** Picks the shortcuts for an aggregation at the top of a round. */
export function topOf({ spec, values }: Planned, setting: Setting): Top {
  const { parents, set, execution } = setting;
  const byParent =
    spec.kind === "buckets" && countsByParent(spec, { parents, values, forced: execution.runtime.tuning.byParent });
  return { spec, parents, overSet: set !== undefined, stored: storedCounts(spec, setting), byParent };
}

function strategyOf(spec: CollectorSpec, top: Top | undefined): string {
  if (spec.kind === "distinct") return spec.level.hashed ? "hashed" : "bitsets";
  if (spec.kind === "moments") return spec.exact ? "exact" : "compensated";
  if (spec.kind !== "buckets") return spec.kind;
  if (top?.byParent) return "by parent";
  if (top?.stored.some(Boolean)) return "stored counts";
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
