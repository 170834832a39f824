import { Batcher, type Sink } from "../scan/batch.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import { BucketCollector } from "./bucket-collector.js";
import { collectorFor } from "./collectors.js";
import { PairLister } from "./grouped-counts.js";
import type { PairPage } from "./pair-pages.js";
import { countsInPlace, SegmentCounts } from "./segment-counts.js";
import type { CollectorSpec } from "./specs.js";

/** An aggregation at the top of a round, with the shortcuts that are open only there. */
export interface Top {
  spec: CollectorSpec;
  parents: number;
  /** Whether its rows are a set of documents, each once. */
  overSet: boolean;
  /** The segments whose stored counts stand in for counting. The merge adds them. */
  stored: number[];
  /** Whether to count parent by parent. */
  byParent: boolean;
}

/** What to do with a range of a segment's documents: something with the range as a whole, with each batch, or both. */
export interface RangeWork {
  range?: (from: number, to: number) => void;
  sink?: Sink;
}

export interface TopCollector {
  open(visit: Visit): RangeWork;
  partial(): { state: unknown; weight: number };
}

export function hasChildren(spec: CollectorSpec): boolean {
  return spec.kind === "buckets" && spec.children.some((child) => child !== null);
}

export function topCollector(
  space: Workspace,
  { spec, parents, overSet, stored, byParent }: Top,
  state: unknown,
): TopCollector {
  if (byParent && spec.kind === "buckets") {
    const lister = new PairLister(space, spec, state as PairPage[] | undefined);
    return {
      open: (visit) => ({ sink: lister.open(visit) }),
      partial: () => ({ state: lister.state, weight: lister.weight() }),
    };
  }
  const collector = collectorFor(space, spec, state);
  collector.reserve(parents);
  const buckets = collector instanceof BucketCollector ? collector : undefined;
  const inPlace = buckets && overSet && countsInPlace(buckets.spec) ? new SegmentCounts(space, buckets) : undefined;
  return {
    open(visit) {
      if (!buckets || !stored.includes(visit.index)) return { sink: inPlace?.open(visit) ?? collector.open(visit) };
      if (hasChildren(spec)) return { sink: buckets.open(visit, 0) };
      const live = space.scope.live[visit.index];
      if (!live) return {};
      const batcher = new Batcher(space);
      const subtract = buckets.open({ ...visit, rows: visit.segment.maxDoc - visit.rows }, -1);
      return { range: (from, to) => batcher.feed({ bits: live, from, to, wanted: false }, subtract) };
    },
    partial: () => ({ state: collector.state, weight: collector.weight() }),
  };
}
