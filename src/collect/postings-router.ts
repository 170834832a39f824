import type { Address } from "../memory/kernels.js";
import type { Sink } from "../scan/batch.js";
import { columnOf, type Visit, type Workspace } from "../scan/workspace.js";
import type { CountRange } from "./segment-counts.js";
import type { Route, TermKeys } from "./specs.js";

/** Sends the documents of a top-level `terms` into its surviving buckets from postings, so that no column is scanned. */
export class PostingsRouter {
  private readonly space: Workspace;
  private readonly keys: TermKeys;
  private readonly postings: Uint32Array;
  private readonly count: number;
  private readonly survivors: Address;
  private readonly spans: Address;
  private readonly left: Address;
  private readonly docs: Address;
  private readonly parents: Address;

  constructor(space: Workspace, { levels, keys }: Route, postings: Uint32Array) {
    this.space = space;
    this.keys = levels[0].keys as TermKeys;
    this.postings = postings;
    this.count = keys[0].length;
    this.survivors = space.scratch.copy(keys[0]);
    this.spans = space.scratch.alloc(this.count * 8);
    this.left = space.scratch.alloc(this.count * 8);
    this.docs = space.buffer(4);
    this.parents = space.buffer(4);
  }

  /** The parents of the sink's batches are the rows of the surviving buckets. */
  open(visit: Visit, sink: Sink): CountRange | undefined {
    const { space, keys, count, spans, left, docs, parents } = this;
    const { kernels, blockDocs } = space;
    const { deltas, size } = space.scope.maps[keys.map].parts[visit.index];
    const dictionary = columnOf(visit, keys.column)?.dictionary;
    if (!dictionary || size === 0) return undefined;
    const { counts, countWidth } = dictionary;
    kernels.findPostings(this.postings[visit.index], deltas, size, counts, countWidth, this.survivors, count, spans);
    return ({ bits, from, to }) => {
      kernels.narrowPostings(spans, count, from, to, left);
      for (let taken = blockDocs; taken === blockDocs; ) {
        taken = kernels.takePostings(left, count, bits, docs, parents, blockDocs);
        space.work.documents += taken;
        if (taken > 0) sink({ docs, first: 0, parents, count: taken });
      }
    };
  }
}
