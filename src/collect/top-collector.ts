import { sumOf } from "../memory/arrays.js";
import type { Sink } from "../scan/batch.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import type { BucketCollector } from "./bucket-collector.js";
import { KeyLister, type KeyPage } from "./by-parent/key-lister.js";
import type { Collector } from "./collector.js";
import { collectorFor } from "./collectors.js";
import { Cubes, type Prospect } from "./cube/cubes.js";
import { LESS_DELETED, type StoredCounts } from "./fold-counts.js";
import { byMasks, overlapsMuch } from "./masks.js";
import { Partitioner, type PartitionPage } from "./partitions/partitioner.js";
import { type CountRange, countsInPlace, type LocalCounts, SegmentCounts } from "./segment-counts.js";
import { type CollectorSpec, onlyLevel } from "./specs.js";

/** An aggregation at the top of a round, with the shortcuts that are open only there. */
export interface Top {
  spec: CollectorSpec;
  parents: number;
  /** Whether its rows are a set of documents, each once. */
  overSet: boolean;
  stored: StoredCounts;
  /** Whether to count parent by parent. */
  byParent: boolean;
  /** In how many partitions to count, if not in one table. */
  partitions?: number;
}

/** What to do with a range of a segment's documents: something with the range as a whole, with each batch, or both. */
export interface RangeWork {
  range?: CountRange;
  sink?: Sink;
}

/** What a lane has of an aggregation at the top: its collector's state, counts by segment, or pages of keys. */
export interface TopState {
  collector?: unknown;
  /** For a segment whose stored counts are used, these are of the deleted documents. */
  locals: LocalCounts[];
  pages?: KeyPage[];
  partitioned?: PartitionPage[];
}

export interface TopCollector {
  open(visit: Visit, prospect: Prospect): RangeWork;
  partial(): { state: TopState; weight: number };
}

function listing(lister: KeyLister | Partitioner, state: TopState): TopCollector {
  return { open: (visit) => ({ sink: lister.open(visit) }), partial: () => ({ state, weight: lister.weight() }) };
}

export function topCollector(
  space: Workspace,
  { spec, parents, overSet, stored: { segments: stored }, byParent, partitions }: Top,
  before?: TopState,
): TopCollector {
  const state = before ?? { locals: [] };
  if (byParent && spec.kind === "buckets") {
    state.pages ??= [];
    return listing(new KeyLister(space, spec, state.pages), state);
  }
  const level = onlyLevel(spec);
  if (partitions && level) {
    state.partitioned ??= [];
    return listing(new Partitioner(space, level.keys, { parents, partitions, pages: state.partitioned }), state);
  }
  const collector = collectorFor(space, spec, state.collector);
  // A lane that only counts in segment ordinals never needs its table.
  const reserved = (): Collector => {
    collector.reserve(parents);
    state.collector = collector.state;
    return collector;
  };
  const keys = spec.kind === "buckets" && overSet && countsInPlace(spec) ? spec.levels[0].keys : undefined;
  const inPlace = new SegmentCounts(space, state.locals);

  const openSink = (visit: Visit): Sink =>
    stored[visit.index] ? (reserved() as BucketCollector).open(visit, { counted: true }) : reserved().open(visit);
  const cubes = overSet ? new Cubes(space, spec, openSink) : undefined;

  const open = (visit: Visit, prospect: Prospect): RangeWork => {
    const isStored = stored[visit.index] !== 0;
    if (keys?.kind === "terms" && isStored) {
      const live = space.scope.live[visit.index];
      const countDeleted = stored[visit.index] === LESS_DELETED ? inPlace.openTerms(visit, keys, true) : undefined;
      return { range: countDeleted && ((range) => countDeleted({ ...range, bits: live, wanted: false })) };
    }
    const masks = (): CountRange | undefined =>
      overSet && !isStored ? byMasks(space, visit, () => reserved().openMasked?.(visit)) : undefined;
    const cube = (): CountRange | undefined => cubes?.open(visit, prospect, isStored);
    const range =
      (overlapsMuch(space, spec, visit) ? (cube() ?? masks()) : (masks() ?? cube())) ??
      (keys?.kind === "numbers"
        ? inPlace.openNumbers(visit, keys, (reserved() as BucketCollector).state.counts.address)
        : keys?.kind === "terms" && inPlace.openTerms(visit, keys, false));
    return range ? { range } : { sink: openSink(visit) };
  };
  return {
    open,
    partial: () => ({ state, weight: collector.weight() + sumOf(state.locals, ({ counts }) => counts.bytes) }),
  };
}
