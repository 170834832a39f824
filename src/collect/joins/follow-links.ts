import { sumOf } from "../../memory/arrays.js";
import { type Address, NONE } from "../../memory/kernels.js";
import { type Batch, docsAt, type Emit, gather, Picker, type Sink } from "../../scan/batch.js";
import { columnOf, type Memo, type Visit, type Workspace } from "../../scan/workspace.js";
import { TermKeyReader } from "../keys/term-keys.js";
import type { LinkedKeys } from "../specs.js";
import { eachPage } from "./links.js";
import type { Move } from "./nested-moves.js";

// What a lane's table is, which its memo keeps in place of a segment.
const ONE_BUCKET_EACH = 0;
const RUNS_OF_BUCKETS = 1;

/** Copying this many links in order costs about as much as one row's two look-ups at random. */
const LINKS_PER_ROW = 4;

/** The second pass of a join: sends documents that are in no bucket yet to those of their relatives. */
class LinkFollower {
  private readonly space: Workspace;
  private readonly spec: LinkedKeys;
  private readonly reader: TermKeyReader;
  /** Each ordinal's bucket + 1; or, if some have several, where each one's run of buckets starts, and then the runs. */
  private readonly table: Memo;
  private readonly width: number;
  /** The same for one segment, by stored value. */
  private readonly local: Memo;
  private readonly picker: Picker;
  private readonly buckets: Address;
  private readonly docs: Address;
  private readonly rows: Address;
  private readonly cursor: Address;
  private readonly compaction: Address;

  constructor(space: Workspace, spec: LinkedKeys) {
    this.space = space;
    this.spec = spec;
    this.reader = new TermKeyReader(space, spec.ids);
    [this.table, this.local] = [space.memo(), space.memo()];
    this.width = spec.bucketCount < 2 ** 8 ? 1 : spec.bucketCount < 2 ** 16 ? 2 : 4;
    this.picker = new Picker(space, 4);
    [this.buckets, this.docs, this.rows] = [space.buffer(4), space.buffer(4), space.buffer(4)];
    this.cursor = space.scratch.alloc(8);
    this.compaction = space.scratch.alloc(256);
    space.kernels.compactionTable(this.compaction);
  }

  open(visit: Visit, sink: Sink): Sink {
    const { space, table, buckets } = this;
    if (table.segment < 0) table.segment = this.linkOnce() ? ONE_BUCKET_EACH : this.linkRuns();
    let batch: Batch;
    const pass: Emit = (parents, rows, count) =>
      sink({
        docs: rows ? docsAt(space, batch, rows, count, this.docs) : batch.docs,
        first: batch.first,
        parents,
        count,
      });
    const passLinked = this.picker.between(0, NONE - 1, pass);
    const toOne: Emit = (ords, rows, count) => {
      space.kernels.readOrds(table.address, this.width, ords, 0, count, -1, buckets);
      passLinked(buckets, rows, count);
    };
    const direct = this.openLocal(visit, passLinked, sink);
    const read = direct ?? this.reader.open(visit, table.segment === ONE_BUCKET_EACH ? toOne : this.toRuns(pass));
    const take: Sink = (input) => {
      batch = input;
      read(input);
    };
    return Object.assign(take, { takesRanges: direct !== undefined });
  }

  /** Returns false if some id comes twice, which shows in there being fewer links than pairs. */
  private linkOnce(): boolean {
    const { space, table, width } = this;
    const { ids, pages } = this.spec;
    const pairs = sumOf(pages, ({ count }) => count);
    if (pairs > ids.size) return false;
    space.store.growZeroed(table, Math.ceil((ids.size * width) / 16) * 16);
    eachPage(space, pages, ({ ords, buckets, count }) =>
      space.kernels.setLinks(table.address, width, ords, buckets, count),
    );
    return space.kernels.countLinks(table.address, width, table.bytes) === pairs;
  }

  private linkRuns(): typeof RUNS_OF_BUCKETS {
    const { space, table } = this;
    const { kernels } = space;
    const { ids, pages, bucketCount } = this.spec;
    space.store.grow(table, (ids.size + 1 + sumOf(pages, ({ count }) => count)) * 4);
    const [starts, runs] = [table.address, table.address + (ids.size + 1) * 4];
    kernels.fillBytes(starts, 0, (ids.size + 1) * 4);
    eachPage(space, pages, ({ ords, count }) => kernels.countIds(starts + 4, ords, count));
    kernels.runStarts(starts + 4, ids.size);
    eachPage(space, pages, ({ ords, buckets, count }) => kernels.linkMany(starts + 4, ords, buckets, count, runs));
    kernels.distinctLinks(starts, ids.size, runs, space.scratch.filled(bucketCount * 4, 0xff));
    return RUNS_OF_BUCKETS;
  }

  private toRuns(pass: Emit): Emit {
    const { space, table, cursor, rows, buckets } = this;
    const { u32 } = space.arena;
    const runs = table.address + (this.spec.ids.size + 1) * 4;
    return (ords, from, count) => {
      u32[cursor >>> 2] = u32[(cursor >>> 2) + 1] = 0;
      while (u32[cursor >>> 2] < count) {
        space.checkCancelled();
        const found = space.kernels.expandRows(table.address, ords, 0, count, cursor, rows, buckets, space.blockDocs);
        if (found === 0) continue;
        pass(gather(space, runs, buckets, found, buckets), from ? gather(space, from, rows, found, rows) : rows, found);
      }
    };
  }

  /**
   * The fast way, where each id has one bucket and the rows are many. It copies the table into the segment's own
   * ordinals, so that a row costs one look-up in an array that stays in the cache.
   */
  private openLocal(visit: Visit, passLinked: Emit, sink: Sink): Sink | undefined {
    const { space, table, local, width, buckets, docs } = this;
    const { kernels } = space;
    const column = columnOf(visit, this.spec.ids.column);
    const { size, deltas } = space.scope.maps[this.spec.ids.map].parts[visit.index];
    if (table.segment !== ONE_BUCKET_EACH || !column || column.starts || visit.rows * LINKS_PER_ROW < size)
      return undefined;
    if (space.renew(local, visit, (size + 1) * width)) {
      kernels.fillBytes(local.address, 0, width);
      space.eachBlock(size, (from, count) => {
        if (deltas) kernels.unpackOrds(deltas, from, from + count, docs);
        else kernels.sequence(docs, from, count);
        kernels.copyLinks(table.address, width, docs, count, local.address + (from + 1) * width);
      });
    }
    const lookUp = (listed: Address, first: number, count: number): Address => {
      const inPlace = !listed && column.width === 4;
      if (!inPlace) kernels.readOrds(column.values, column.width, listed, first, count, 0, buckets);
      kernels.readOrds(local.address, width, inPlace ? column.values + first * 4 : buckets, 0, count, -1, buckets);
      return buckets;
    };
    return (batch) => {
      if (batch.docs) return passLinked(lookUp(batch.docs, 0, batch.count), 0, batch.count);
      space.eachBlock(batch.count, (from, all) => {
        const first = batch.first + from;
        const count = kernels.keepLinked(lookUp(0, first, all), batch.mask ?? 0, first, all, this.compaction, docs);
        if (count > 0) sink({ docs: count === all ? 0 : docs, first, parents: buckets, count });
      });
    };
  }
}

export function followLinks(space: Workspace, spec: LinkedKeys): Move {
  const follower = new LinkFollower(space, spec);
  return (visit, sink) => follower.open(visit, sink);
}
