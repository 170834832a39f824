import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import { type Batch, docsAt, parentsAt, RowFinder, type Sink } from "../../scan/batch.js";
import { ValueWalker } from "../../scan/value-walker.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import type { Descent } from "../hits/hit-specs.js";

/** Turns batches of documents into batches of their relatives, each in the bucket of the document that led to it. */
export type Move = (visit: Visit, sink: Sink) => Sink;

/** The batch of root documents whose objects are being collected. It has all the objects that they have. */
const families: WeakMap<Workspace, object | undefined> = new WeakMap();

/** Keeps the rows whose documents are in a set, if there is one. */
export function within(space: Workspace, set: number | undefined): Move {
  if (set === undefined) return (_visit, sink) => sink;
  const finder = new RowFinder(space);
  const [parents, docs] = [space.buffer(4), space.buffer(4)];
  return (visit, sink) => (batch) => {
    const { rows } = finder;
    const count = finder.findIn(batch, space.scope.docSets[set], visit);
    if (count === batch.count) sink(batch);
    else if (count > 0)
      sink({
        docs: docsAt(space, batch, rows, count, docs),
        first: 0,
        parents: parentsAt(space, batch, rows, count, parents),
        count,
      });
  };
}

/** From documents to their objects in a nested field that lies directly in their space. */
export function descend(space: Workspace, { path, set }: Descent): Move {
  const walker = new ValueWalker(space);
  const keep = within(space, set);
  const parents = space.buffer(4);
  return (visit, sink) => {
    const column = columnOf(visit, path);
    if (!column) return () => {};
    const pass = keep(visit, sink);
    return (batch) => {
      const outer = families.get(space);
      if (column.space === ROOT_SPACE) families.set(space, {});
      walker.walk(column, batch, (docs, first, rows, count) =>
        pass({ docs, first, parents: parentsAt(space, batch, rows, count, parents), count }),
      );
      families.set(space, outer);
    };
  };
}

/** The pairs of a bucket and a document that have been seen since the last `clear`. */
class SeenPairs {
  readonly parents: Address;
  readonly docs: Address;
  private readonly space: Workspace;
  private table: Slab = emptySlab();
  private count: number = 0;

  constructor(space: Workspace) {
    this.space = space;
    [this.parents, this.docs] = [space.buffer(4), space.buffer(4)];
  }

  clear(): void {
    const { table, space } = this;
    // One large family must not make every later one pay for clearing its table.
    if (table.bytes > Math.max(this.count, space.blockDocs) * 128) {
      space.scratch.free(table);
      this.table = emptySlab();
    } else space.kernels.fillBytes(table.address, 0, table.bytes);
    this.count = 0;
  }

  /** Lists the new pairs of a batch in `parents` and `docs`, and returns how many. */
  add({ parents, docs, count }: Batch): number {
    const { kernels, scratch } = this.space;
    const old = this.table;
    if ((this.count + count) * 16 > old.bytes) {
      const bytes = 2 ** Math.ceil(Math.log2((this.count + count) * 16));
      this.table = { address: scratch.filled(bytes), bytes };
      kernels.rehashPairs(old.address, old.bytes / 8, this.table.address, bytes / 8 - 1);
      scratch.free(old);
    }
    const { address, bytes } = this.table;
    const added = kernels.newPairs(address, bytes / 8 - 1, parents, docs, count, this.parents, this.docs);
    this.count += added;
    return added;
  }
}

/** From objects up through nested fields, innermost first. A document gets into a bucket once, however many lead to it. */
export function ascend(space: Workspace, paths: readonly string[]): Move {
  const seen = new SeenPairs(space);
  const holders = space.buffer(4);
  let family: object | undefined;
  return (visit, sink) => {
    const columns = paths.flatMap((path) => columnOf(visit, path) ?? []);
    if (paths.length === 0) return sink;
    return ({ docs, first, parents, count }) => {
      if (family !== families.get(space)) seen.clear();
      family = families.get(space);
      for (const [i, { values }] of columns.entries())
        space.kernels.readOrds(values, 4, i > 0 ? holders : docs, first, count, 0, holders);
      const added = seen.add({ docs: holders, first: 0, parents, count });
      if (added > 0) sink({ docs: seen.docs, first: 0, parents: parents && seen.parents, count: added });
    };
  };
}
