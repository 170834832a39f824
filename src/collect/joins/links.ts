// A join goes through the global ordinals of the parents' ids, in two passes. The first lists (bucket, ordinal) for one
// side. In the second, each document of the other side looks its own ordinal up, and so finds the buckets that it is in.
import { arenaOf } from "../../memory/arena.js";
import { sumOf } from "../../memory/arrays.js";
import { type Address, NONE } from "../../memory/kernels.js";
import { Scratch } from "../../memory/scratch.js";
import { type Batch, docsAt, type Emit, gather, Picker, type Sink } from "../../scan/batch.js";
import { columnOf, type Memo, type Visit, type Workspace } from "../../scan/workspace.js";
import type { Collector } from "../collector.js";
import { KeyChain } from "../key-chain.js";
import { TermKeyReader } from "../keys/term-keys.js";
import type { MetricResult } from "../results.js";
import type { LinkedKeys, LinkPage, LinksSpec } from "../specs.js";
import { type Move, within } from "./nested-moves.js";

const MAX_PAGE_LINKS = 2 ** 16;

/** The first pass. Its pages stay where the lanes wrote them, until the search ends. */
export class LinksCollector implements Collector<{ pages: LinkPage[] }> {
  readonly state: { pages: LinkPage[] };
  private readonly space: Workspace;
  private readonly store: Scratch;
  private readonly chain: KeyChain;
  private readonly keep: Move;

  constructor(space: Workspace, spec: LinksSpec, state: { pages: LinkPage[] } = { pages: [] }) {
    this.space = space;
    this.state = state;
    this.keep = within(space, spec.set);
    this.store = new Scratch(space.arena, spec.owner);
    this.chain = new KeyChain(space, [new TermKeyReader(space, spec.ids)]);
  }

  reserve(): void {}

  open(visit: Visit): Sink {
    const { kernels } = this.space;
    const ids = (_level: number, parents: Address, ords: Address, count: number): Address => {
      const page = this.pageFor(count);
      if (parents) kernels.copyBytes(page.buckets + page.count * 4, parents, count * 4);
      else kernels.fillBytes(page.buckets + page.count * 4, 0, count * 4);
      kernels.copyBytes(page.ords + page.count * 4, ords, count * 4);
      page.count += count;
      return 0;
    };
    return this.keep(
      visit,
      this.chain.open(visit, { ids, needsDocs: false }, () => {}),
    );
  }

  /** Its parents are final, so that every lane numbers them alike. */
  absorb({ pages }: { pages: LinkPage[] }): void {
    this.state.pages = this.state.pages.concat(pages);
  }

  weight(): number {
    return 0;
  }

  measure(): void {}

  result(): MetricResult {
    return { kind: "metric", values: new Float64Array(0), empty: new Float64Array(0), links: this.state.pages };
  }

  private pageFor(count: number): LinkPage {
    const { pages } = this.state;
    const last = pages.at(-1);
    if (last && last.count + count <= last.capacity) return last;
    const capacity = Math.max(count, Math.min(MAX_PAGE_LINKS, (last?.capacity ?? 0) * 2));
    const [buckets, ords] = [this.store.alloc(capacity * 4), this.store.alloc(capacity * 4)];
    pages.push({ arena: this.space.arena.id, buckets, ords, count: 0, capacity });
    return pages[pages.length - 1];
  }
}

/** Calls `action` with each page, which is copied first if it lies in another arena. */
export function eachPage(space: Workspace, pages: readonly LinkPage[], action: (page: LinkPage) => void): void {
  for (const page of pages) {
    space.checkCancelled();
    const bytes = page.count * 4;
    if (page.arena === space.arena.id) action(page);
    else {
      space.temporarily(bytes * 2, (address) => {
        const source = arenaOf(space.arenas, page.arena);
        space.arena.write(address, source.bytes(page.buckets, bytes));
        space.arena.write(address + bytes, source.bytes(page.ords, bytes));
        action({ ...page, buckets: address, ords: address + bytes });
      });
    }
  }
}

// What a lane's table is, which its memo keeps in place of a segment.
const ONE_BUCKET_EACH = 0;
const RUNS_OF_BUCKETS = 1;

/** Makes the table: each ordinal's bucket, or, if some have several, where each one's run starts and then the runs. */
function buildTable(space: Workspace, { ids: { size }, pages, bucketCount }: LinkedKeys, memo: Memo): void {
  const { kernels, store } = space;
  store.grow(memo, size * 4);
  kernels.fillBytes(memo.address, 0xff, size * 4);
  let single = true;
  eachPage(space, pages, ({ ords, buckets, count }) => {
    single &&= kernels.linkOnce(memo.address, ords, buckets, count);
  });
  memo.segment = single ? ONE_BUCKET_EACH : RUNS_OF_BUCKETS;
  if (single) return;

  store.grow(memo, (size + 1 + sumOf(pages, ({ count }) => count)) * 4);
  const [starts, runs] = [memo.address, memo.address + (size + 1) * 4];
  kernels.fillBytes(starts, 0, (size + 1) * 4);
  eachPage(space, pages, ({ ords, count }) => kernels.countIds(starts + 4, ords, count, 1));
  kernels.runStarts(starts + 4, size);
  eachPage(space, pages, ({ ords, buckets, count }) => kernels.linkMany(starts + 4, ords, buckets, count, runs));
  kernels.distinctLinks(starts, size, runs, space.scratch.filled(bucketCount * 4, 0xff));
}

/** Copying this many links in order costs about as much as one row's two look-ups at random. */
const LINKS_PER_ROW = 4;

/**
 * The fast way, where each id has one bucket and the rows are many. It copies the table into a segment's own ordinals,
 * as narrow as the buckets allow, so that a row costs one look-up in an array that stays in the cache.
 */
function segmentLinks(
  space: Workspace,
  { ids, bucketCount }: LinkedKeys,
  table: Memo,
): (visit: Visit, emit: Emit) => Sink | undefined {
  const { kernels } = space;
  const local = space.memo();
  const buffer = space.buffer(4);
  const width = bucketCount < 2 ** 8 ? 1 : bucketCount < 2 ** 16 ? 2 : 4;
  return (visit, emit) => {
    const column = columnOf(visit, ids.column);
    const { size, deltas } = space.scope.maps[ids.map].parts[visit.index];
    if (table.segment !== ONE_BUCKET_EACH || !column || column.starts || visit.rows * LINKS_PER_ROW < size)
      return undefined;
    if (space.renew(local, visit, (size + 1) * width)) {
      kernels.fillBytes(local.address, 0, width);
      space.eachBlock(size, (from, count) => {
        if (deltas) kernels.unpackOrds(deltas, from, from + count, buffer);
        else kernels.sequence(buffer, from, count);
        kernels.copyLinks(table.address, buffer, count, width, local.address + (from + 1) * width);
      });
    }
    return ({ docs, first, count }) => {
      kernels.readOrds(column.values, column.width, docs, first, count, 0, buffer);
      kernels.readOrds(local.address, width, buffer, 0, count, -1, buffer);
      emit(buffer, 0, count);
    };
  };
}

/** The second pass: sends documents that are in no bucket yet to those of their relatives. */
export function followLinks(space: Workspace, spec: LinkedKeys): Move {
  const { kernels } = space;
  const { u32 } = space.arena;
  const reader = new TermKeyReader(space, spec.ids);
  const table = space.memo();
  const openLocal = segmentLinks(space, spec, table);
  const picker = new Picker(space, 4);
  const [buckets, docs, rows] = [space.buffer(4), space.buffer(4), space.buffer(4)];
  const cursor = space.scratch.alloc(8);
  return (visit, sink) => {
    if (table.segment < 0) buildTable(space, spec, table);
    let batch: Batch;
    const pass: Emit = (parents, from, count) =>
      sink({ docs: from ? docsAt(space, batch, from, count, docs) : batch.docs, first: batch.first, parents, count });
    const passLinked = picker.between(0, NONE - 1, pass);
    const toOne: Emit = (ords, from, count) =>
      passLinked(gather(space, table.address, ords, count, buckets), from, count);
    const toSeveral: Emit = (ords, from, count) => {
      const runs = table.address + (spec.ids.size + 1) * 4;
      u32[cursor >>> 2] = u32[(cursor >>> 2) + 1] = 0;
      while (u32[cursor >>> 2] < count) {
        space.checkCancelled();
        const found = kernels.expandRows(table.address, ords, 0, count, cursor, rows, buckets, space.blockDocs);
        if (found === 0) continue;
        pass(gather(space, runs, buckets, found, buckets), from ? gather(space, from, rows, found, rows) : rows, found);
      }
    };
    const read =
      openLocal(visit, passLinked) ?? reader.open(visit, table.segment === ONE_BUCKET_EACH ? toOne : toSeveral);
    return (input) => {
      batch = input;
      read(input);
    };
  };
}
