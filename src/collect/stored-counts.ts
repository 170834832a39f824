import type { Address } from "../memory/kernels.js";
import { Batcher, type Sink } from "../scan/batch.js";
import { columnOf, type Visit, type Workspace } from "../scan/workspace.js";
import type { BucketCollector } from "./bucket-collector.js";
import type { TermKeys } from "./specs.js";

/** What to do with a range of a segment's documents: something with the range as a whole, with each batch, or both. */
export interface RangeWork {
  range?: (from: number, to: number) => void;
  sink?: Sink;
}

/**
 * When every live document of a segment is a hit, its dictionary already holds the counts: each term is then
 * translated and added once, and no document is read but the deleted ones, which are taken off again.
 */
export class StoredCounts {
  private readonly space: Workspace;
  private readonly buckets: BucketCollector;
  private readonly ords: Address;
  private readonly batcher: Batcher;

  constructor(space: Workspace, buckets: BucketCollector) {
    this.space = space;
    this.buckets = buckets;
    this.ords = space.buffer(4);
    this.batcher = new Batcher(space);
  }

  /** Undefined where scanning is the better way. `visit.rows` must be the segment's live documents. */
  open(visit: Visit): RangeWork | undefined {
    const { space, buckets, ords } = this;
    const { kernels } = space;
    const keys = buckets.spec.levels[0].keys as TermKeys;
    const { maxDoc } = visit.segment;
    const dictionary = columnOf(visit, keys.column)?.dictionary;
    if (!dictionary) return {};
    const live = space.scope.live[visit.index];
    const hasChildren = buckets.children.some((child) => child !== null);
    if (live && (hasChildren || visit.rows * 2 < maxDoc)) return undefined;
    const { deltas } = space.scope.maps[keys.map].parts[visit.index];
    const subtract = live && buckets.open({ ...visit, rows: maxDoc - visit.rows }, -1);

    const range = (from: number, to: number): void => {
      // Each range of documents takes a like share of the terms, so that the lanes share this work too.
      const [first, end] = [from, to].map((doc) => Math.floor((doc * dictionary.size) / maxDoc));
      space.work.terms += end - first;
      space.eachBlock(end - first, (offset, count) => {
        const ord = first + offset;
        if (deltas) kernels.unpackOrds(deltas, ord, ord + count, ords);
        else kernels.sequence(ords, ord, count);
        kernels.addCounts(
          buckets.state.counts.address,
          ords,
          dictionary.counts + ord * dictionary.countWidth,
          dictionary.countWidth,
          count,
        );
      });
      if (subtract) this.batcher.feed({ bits: live, from, to, wanted: false }, subtract);
    };
    return { range, sink: hasChildren ? buckets.open(visit, 0) : undefined };
  }
}
