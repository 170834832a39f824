import { type Address, NONE } from "../memory/kernels.js";
import { gather } from "../scan/batch.js";
import type { Workspace } from "../scan/workspace.js";
import type { BucketCollector } from "./bucket-collector.js";
import { scriptMeasure } from "./order-script.js";
import { type Ranked, Ranking } from "./ranking.js";
import type { BucketRows } from "./results.js";
import { type Criterion, type Selection, tooManyBuckets } from "./selection.js";
import { Scorer } from "./significance.js";
import { isWide, type KeyArray } from "./specs.js";

/** With this many cells for each parent, a dense table is walked parent by parent, and only for those that survived. */
const MIN_WALKED_CELLS = 16;

/** Writes one criterion for a block of ids, whose keys are unpacked. */
type WriteCriterion = (ids: Address, keys: readonly Address[], count: number, out: Address) => void;

/**
 * Picks the surviving buckets of some parents. It walks the table's ids, which in a hashed table are just the ordinals
 * that matched, and ranks on numbers alone.
 */
export class Pruner {
  private readonly space: Workspace;
  private readonly buckets: BucketCollector;
  private readonly selection: Selection;
  private readonly parents: { ids: Address; count: number };
  private readonly ranking: Ranking;
  private readonly scorer: Scorer | undefined;
  private readonly writers: WriteCriterion[];
  private readonly criteria: Address;
  /** Each parent id's place among the wanted ones, or NONE. It is 0 when the table has one parent, which is wanted. */
  private readonly slotOfParent: Address = 0;
  private readonly slots: Address;
  private readonly ids: Address;
  private readonly doubles: Address;

  constructor(space: Workspace, buckets: BucketCollector, parents: { ids: Address; count: number }) {
    const { selection } = buckets.spec;
    this.space = space;
    this.buckets = buckets;
    this.selection = selection;
    this.parents = parents;
    this.ranking = new Ranking(space, {
      width: selection.order.length,
      limit: selection.limit,
      after: selection.after,
    });
    this.ranking.reserve(parents.count);
    this.scorer = selection.significance && new Scorer(space, selection.significance);
    this.writers = selection.order.map((criterion) => this.writerFor(criterion));
    this.criteria = space.scratch.alloc(this.ranking.columnBytes * selection.order.length);
    [this.slots, this.ids, this.doubles] = [space.buffer(4), space.buffer(4), space.buffer(8)];
    if (buckets.state.parents !== 1 || parents.count !== 1) {
      this.slotOfParent = space.scratch.filled(buckets.state.parents * 4, 0xff);
      space.kernels.invertIds(parents.ids, parents.count, this.slotOfParent);
    }
  }

  prune(keepRecords: boolean): BucketRows {
    const { space, selection } = this;
    const totals = this.parents.count > 0 ? this.offerFound() : new Float64Array(0);
    if (selection.zeros) this.offerZeros(selection.zeros);
    const ranked = this.ranking.finish();
    if (selection.guard && ranked.count > selection.guard.selected) throw tooManyBuckets(selection.guard);
    const records = keepRecords
      ? space.arena.read(BigInt64Array, ranked.records, ranked.count * (this.ranking.width + 1))
      : undefined;
    const children = this.buckets.children.map((child) => child?.result(ranked.ids, ranked.count) ?? null);
    return { kind: "buckets", starts: ranked.starts, totals, records, children, ...this.readRows(ranked) };
  }

  private offerFound(): Float64Array {
    const { space, buckets, selection, ids, ranking } = this;
    const { kernels } = space;
    const totals = space.scratch.filled(this.parents.count * 16);
    const [first] = selection.order;
    const floors = first.by === "count" && first.descending ? ranking.state.floors.address : 0;
    const least = Math.max(1, selection.minCount);
    const most = Math.min(selection.maxCount, Number.MAX_SAFE_INTEGER);
    const counts = buckets.state.counts.address;
    const floorBytes = ranking.width * 8;
    let listed = 0;
    /** With `slots` for each row, or else all in `slot`. */
    const tally = (from: number, count: number, slots: Address, slot: number): void => {
      const [floor, total] = [floors && floors + slot * floorBytes, totals + slot * 16];
      listed += kernels.tally(
        counts,
        buckets.countWidth,
        from,
        count,
        slots,
        least,
        most,
        floor,
        floorBytes,
        total,
        ids + listed * 4,
      );
      space.work.buckets += count;
    };
    const offerListed = (): void => {
      this.offer(ids, listed);
      listed = 0;
    };
    const { cellsPerParent, count: cells, state } = buckets.table;
    if (this.slotOfParent && cellsPerParent < MIN_WALKED_CELLS) {
      space.eachBlock(cells, (from, count) => {
        kernels.sequence(ids, from, count);
        tally(from, count, this.slotsOf(buckets.table.unpack(ids, count).parents, count), 0);
        offerListed();
      });
    } else {
      for (let slot = 0; slot < this.parents.count; slot++) {
        const start = space.arena.u32[(this.parents.ids >>> 2) + slot] * cellsPerParent - state[state.length - 1].first;
        const end = this.slotOfParent ? Math.min(cells, start + cellsPerParent) : cells;
        for (let from = Math.max(0, start), count = 0; from < end; from += count) {
          space.checkCancelled();
          count = Math.min(end - from, space.blockDocs - listed);
          tally(from, count, 0, slot);
          if (listed * 4 >= space.blockDocs) offerListed();
        }
      }
      offerListed();
    }
    kernels.keysToDoubles(totals, this.parents.count * 2, false, totals);
    return space.arena.read(Float64Array, totals, this.parents.count * 2);
  }

  /** Buckets without documents tie on all but their key, so each parent needs only its first `limit` of them. */
  private offerZeros({ keys, except }: NonNullable<Selection["zeros"]>): void {
    const { space, buckets, ids, doubles } = this;
    const { u32, f64 } = space.arena;
    const list = space.scratch.copy(keys);
    const parents = space.buffer(4);
    const { guard, limit } = this.selection;
    for (let slot = 0; slot < this.parents.count; slot++) {
      let needed = except?.[slot] ? 0 : limit;
      for (let from = 0; from < keys.length && needed > 0; ) {
        space.checkCancelled();
        const count = Math.min(space.blockDocs, keys.length - from, needed * 2);
        space.kernels.fill32(parents, u32[(this.parents.ids >>> 2) + slot], count);
        const found = buckets.add(parents, list + from * keys.BYTES_PER_ELEMENT, count);
        buckets.measure({ path: [], output: -1 }, found, count, doubles);
        let zeros = 0;
        for (let i = 0; i < count; i++)
          if (f64[(doubles >>> 3) + i] === 0) u32[(ids >>> 2) + zeros++] = u32[(found >>> 2) + i];
        this.offer(ids, zeros);
        space.work.buckets += count;
        needed -= zeros;
        from += count;
      }
      if (guard && this.ranking.state.count > guard.selected * 8 + space.blockDocs * 2) this.checkSelected(guard);
    }
  }

  private checkSelected(guard: NonNullable<Selection["guard"]>): void {
    if (this.ranking.finish().count > guard.selected) throw tooManyBuckets(guard);
  }

  private slotsOf(parents: Address, count: number): Address {
    this.space.kernels.mapIds(parents, count, 0, this.buckets.state.parents, this.slotOfParent, this.slots);
    return this.slots;
  }

  private offer(ids: Address, count: number): void {
    if (count === 0) return;
    const { space, criteria, scorer } = this;
    const { parents, keys } = this.buckets.table.unpack(ids, count);
    let slots = this.slotOfParent && this.slotsOf(parents, count);
    if (scorer) {
      this.score(scorer, { ids, keys: keys[0], slots, count });
      if (!slots) space.kernels.fill32(this.slots, 0, count);
      slots = this.slots;
      for (let i = 0; i < count; i++) if (!(scorer.scores[i] > 0)) space.arena.u32[(slots >>> 2) + i] = NONE;
    }
    for (const [column, write] of this.writers.entries())
      write(ids, keys, count, criteria + column * this.ranking.columnBytes);
    this.ranking.offer({ criteria, ids, parents: slots, count });
  }

  private score(
    scorer: Scorer,
    { ids, keys, slots, count }: { ids: Address; keys: Address; slots: Address; count: number },
  ): void {
    this.buckets.measure({ path: [], output: -1 }, ids, count, this.doubles);
    scorer.score({ keys, counts: this.doubles, parents: slots, count });
  }

  private writerFor(criterion: Criterion): WriteCriterion {
    const { space, buckets } = this;
    const { kernels } = space;
    const { descending } = criterion;
    if (criterion.by === "count" || criterion.by === "key") {
      return (ids, keys, count, out) => {
        if (criterion.by === "key") kernels.copyBytes(out, keys[criterion.level], count * 8);
        else kernels.readKeys(buckets.state.counts.address, buckets.countWidth, ids, 0, count, 0n, out);
        if (descending) kernels.invertCriteria(out, count);
      };
    }
    const script = criterion.by === "script" ? scriptMeasure(space, buckets, criterion.script) : undefined;
    return (ids, _keys, count, out) => {
      if (criterion.by === "measure") buckets.measure(criterion.measure, ids, count, out);
      else script?.(ids, count, out);
      kernels.doubleCriteria(
        criterion.by === "score" && this.scorer ? this.scorer.scores.byteOffset : out,
        count,
        descending,
        out,
      );
    };
  }

  private readRows(ranked: Ranked): Pick<BucketRows, "keys" | "counts" | "extras"> {
    const { space, buckets, doubles, scorer } = this;
    const { arena } = space;
    const keys = buckets.spec.levels.map(
      (level): KeyArray => (isWide(level.keys) ? new BigInt64Array(ranked.count) : new Uint32Array(ranked.count)),
    );
    const counts = buckets.spec.weighted ? new Float64Array(ranked.count) : new Uint32Array(ranked.count);
    const extras = scorer ? [new Float64Array(ranked.count), new Float64Array(ranked.count)] : [];
    space.eachBlock(ranked.count, (from, count) => {
      const ids = ranked.ids + from * 4;
      const unpacked = buckets.table.unpack(ids, count).keys;
      if (scorer) {
        this.score(scorer, { ids, keys: unpacked[0], slots: ranked.parents + from * 4, count });
        extras[0].set(scorer.scores.subarray(0, count), from);
        extras[1].set(scorer.backgroundCounts.subarray(0, count), from);
      }
      if (counts instanceof Uint32Array) {
        gather(space, buckets.state.counts.address, ids, count, doubles);
        counts.set(arena.view(Uint32Array, doubles, count), from);
      } else {
        buckets.measure({ path: [], output: -1 }, ids, count, doubles);
        counts.set(arena.view(Float64Array, doubles, count), from);
      }
      for (const [level, column] of keys.entries()) {
        if (column instanceof BigInt64Array) column.set(arena.view(BigInt64Array, unpacked[level], count), from);
        else {
          space.kernels.keysToOrds(unpacked[level], count, 0n, this.ids);
          column.set(arena.view(Uint32Array, this.ids, count), from);
        }
      }
    });
    return { keys, counts, extras };
  }
}
