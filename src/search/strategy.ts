import type { Aggregation } from "../aggregations/definition.js";
import { countsByParent } from "../collect/by-parent/by-parent.js";
import { IN_DICTIONARY, IN_TOTALS, LESS_DELETED, type StoredCounts } from "../collect/fold-counts.js";
import { type CollectorSpec, hasChildren, type TermKeys } from "../collect/specs.js";
import type { Top } from "../collect/top-collector.js";
import type { DocSet, SearchScope } from "../scan/workspace.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import { sizeOf } from "./doc-sets.js";
import type { Execution } from "./execution.js";
import { partitionsFor } from "./partitions.js";
import type { Planned } from "./round-planner.js";
import { totalsOf } from "./shortcuts/totals.js";

const [LISTED_BYTES, MAX_LISTED_BYTES] = [12, 2 ** 30];

interface Setting {
  execution: Execution;
  scope: SearchScope;
  parents: number;
  /** The documents that it is collected over, unless it is below other buckets. */
  set: DocSet | undefined;
}

function storedCounts(spec: CollectorSpec, { execution, scope, set }: Setting): StoredCounts {
  const { segments } = execution.source;
  const stored = new Uint8Array(segments.length);
  if (spec.kind !== "buckets" || !spec.storedCounts || set?.space !== ROOT_SPACE) return { segments: stored };
  const keys = spec.levels[0].keys as TermKeys;
  const totals = sizeOf(set) === execution.source.survey.liveCount ? totalsOf(execution, scope, keys) : undefined;
  if (totals) return { segments: stored.fill(IN_TOTALS), totals };
  const { parts } = scope.maps[keys.map];
  for (const [index, { segment, live, liveCount }] of segments.entries()) {
    if (set.counts[index] !== liveCount || parts[index].size === 0 || parts[index].subset) continue;
    if (!live) stored[index] = IN_DICTIONARY;
    else if (!hasChildren(spec) && liveCount * 2 >= segment.maxDoc) stored[index] = LESS_DELETED;
  }
  return { segments: stored };
}

/** Picks the shortcuts for an aggregation at the top of a round. */
export function topOf({ role }: Aggregation, { spec, values }: Planned, setting: Setting): Top {
  const { parents, set, execution } = setting;
  const { tuning, derived } = execution.runtime;
  const byParent = spec.kind === "buckets" && countsByParent(spec, { parents, values, forced: tuning.byParent });
  const { survey } = execution.source;
  // A background is read as a table. And the lists of every key may take more memory than their hashes would.
  const listed = execution.listedBytes + values * LISTED_BYTES;
  const mayPartition = !byParent && role !== "background" && listed <= MAX_LISTED_BYTES && derived.canSpare(listed);
  const partitions = mayPartition ? partitionsFor(spec, { parents, values }, { tuning, survey }) : undefined;
  if (partitions) execution.listedBytes = listed;
  return { spec, parents, overSet: set !== undefined, stored: storedCounts(spec, setting), byParent, partitions };
}

function strategyOf(spec: CollectorSpec, top: Top | undefined): string {
  if (top?.partitions) return "partitioned";
  if (spec.kind === "distinct") return spec.level.hashed ? "hashed" : "bitsets";
  if (spec.kind === "moments") return spec.exact ? "exact" : "compensated";
  if (spec.kind !== "buckets") return spec.kind;
  if (top?.byParent) return top.parents > 1 ? "by parent" : "hashed";
  if (top?.stored.segments.some(Boolean)) return "stored counts";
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
