import { type Address, NONE } from "../memory/kernels.js";
import { gather, type Sink } from "../scan/batch.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import { BucketTable } from "./bucket-table.js";
import { type ChainSink, KeyChain } from "./key-chain.js";
import type { KeyReader } from "./keys/key-reader.js";
import type { KeyArray, KeySpec, Route } from "./specs.js";

/** The parent of each row, from where each parent's rows start. */
export function parentsOfRows(starts: Uint32Array): Uint32Array {
  const parents = new Uint32Array(starts[starts.length - 1]);
  for (let parent = 1; parent + 1 < starts.length; parent++) parents.fill(parent, starts[parent], starts[parent + 1]);
  return parents;
}

export type ReaderFactory = (space: Workspace, spec: KeySpec, wanted?: KeyArray) => KeyReader;

/** Sends documents into the buckets that survived a level, and drops the rest. */
export class Router {
  private readonly space: Workspace;
  private readonly route: Route;
  private readonly table: BucketTable;
  private readonly chain: KeyChain;
  /** The row of each id. 0 when the two are the same. */
  private readonly rows: Address = 0;
  private readonly out: Address;

  constructor(space: Workspace, route: Route, options: { readerFor: ReaderFactory; tracksOrigins?: boolean }) {
    const { scratch, kernels } = space;
    const { levels, starts } = route;
    this.space = space;
    this.route = route;
    this.out = space.buffer(4);
    const readers = levels.map(({ keys }, level) => options.readerFor(space, keys, route.keys[level]));
    this.chain = new KeyChain(space, readers, options.tracksOrigins);
    this.table = new BucketTable(space, levels);
    this.table.reserve(starts.length - 1);

    const total = starts[starts.length - 1];
    const ids = scratch.copy(parentsOfRows(starts));
    const keys = route.keys.map((array) => scratch.copy(array));
    space.eachBlock(total, (from, count) => {
      const first = ids + from * 4;
      const found = keys.reduce(
        (parents, address, level) =>
          this.table.insert(level, parents, address + from * route.keys[level].BYTES_PER_ELEMENT, count),
        first,
      );
      kernels.copyBytes(first, found, count * 4);
    });
    if (levels[levels.length - 1].hashed) return;
    this.rows = scratch.filled(this.table.count * 4, NONE & 0xff);
    kernels.invertIds(ids, total, this.rows);
  }

  /** The parents of the sink's batches are the rows of the surviving buckets. */
  open(visit: Visit, sink: ChainSink): Sink {
    const { space, table, rows, out } = this;
    const { levels } = this.route;
    const last = levels.length - 1;
    const ids = (level: number, parents: Address, keys: Address, count: number): Address => {
      const found = table.find(level, parents, keys, count);
      if (level < last || !rows) return found;
      if (found) return gather(space, rows, found, count, out);
      space.kernels.fill32(out, space.arena.u32[rows >>> 2], count);
      return out;
    };
    return this.chain.open(
      visit,
      { ids, drops: (level) => level === last || levels[level].hashed, needsDocs: true },
      sink,
    );
  }
}
