import { MAX_LONG } from "../mapping/field.js";
import type { Address } from "../memory/kernels.js";
import { emptySlab, type Slab } from "../memory/scratch.js";
import type { Workspace } from "../scan/workspace.js";

export interface RankingState {
  records: Slab;
  count: number;
  floors: Slab;
  parents: number;
  /** The number of records at which to cut next. */
  cutAt: number;
}

export interface Candidates {
  /** One block of criteria after another: 64-bit integers, of which less is better. No two rows of a parent tie. */
  criteria: Address;
  ids: Address;
  parents: Address;
  count: number;
}

/** The best rows, parent by parent and in order. */
export interface Ranked {
  count: number;
  starts: Uint32Array;
  ids: Address;
  parents: Address;
  records: Address;
}

/** A cut drops few rows while parents have less than twice their fill, but waits for no more than this many each. */
const MIN_CUT_ROWS = 16;

/**
 * Keeps the best `limit` rows of each parent. Rows that beat their parent's floor gather in one list, which is cut
 * whenever it has doubled; each cut raises the floors, so that soon nearly every row fails at its first comparison.
 */
export class Ranking {
  readonly state: RankingState;
  /** The distance between blocks of criteria. */
  readonly columnBytes: number;
  readonly width: number;
  private readonly space: Workspace;
  private readonly limit: number;
  private readonly after: Address;
  private readonly spare: Slab = emptySlab();
  private readonly order: Slab = emptySlab();
  private readonly ends: Slab = emptySlab();

  /** With `after`, only rows that come after those criteria count. */
  constructor(
    space: Workspace,
    options: { width: number; limit: number; after?: BigInt64Array },
    state?: RankingState,
  ) {
    this.space = space;
    this.width = options.width;
    this.limit = Math.min(options.limit, 2 ** 31);
    this.after = options.after ? space.scratch.copy(options.after) : 0;
    this.columnBytes = space.blockDocs * 8 + 128;
    this.state = state ?? { records: emptySlab(), count: 0, floors: emptySlab(), parents: 0, cutAt: 0 };
  }

  get recordBytes(): number {
    return (this.width + 1) * 8;
  }

  reserve(parents: number): void {
    const { state, width, space } = this;
    if (parents <= state.parents) return;
    space.store.grow(state.floors, parents * width * 8);
    space.kernels.fill64(state.floors.address + state.parents * width * 8, MAX_LONG, (parents - state.parents) * width);
    state.parents = parents;
  }

  offer({ criteria, ids, parents, count }: Candidates): void {
    const { state, space } = this;
    const end = this.room(count);
    this.added(
      space.kernels.offerRecords(
        criteria,
        this.columnBytes,
        this.width,
        ids,
        parents,
        count,
        state.floors.address,
        this.after,
        end,
      ),
    );
  }

  /** Adds a block of another ranking's records under new parents. A parent of NONE drops its record. */
  offerRecords(records: Address, count: number, parents: Address): void {
    this.added(this.space.kernels.moveRecords(records, count, this.width, parents, this.room(count)));
  }

  finish(): Ranked {
    const { space, state } = this;
    this.cut(true);
    const { count } = state;
    const [ids, parents] = [space.scratch.alloc(count * 4), space.scratch.alloc(count * 4)];
    space.kernels.splitRecords(state.records.address, count, this.width, ids, parents);
    const starts = space.scratch.filled((state.parents + 1) * 4);
    if (count > 0) space.kernels.countIds(starts, parents, count);
    space.kernels.runStarts(starts, state.parents + 1);
    return {
      count,
      starts: space.arena.read(Uint32Array, starts, state.parents + 1),
      ids,
      parents,
      records: state.records.address,
    };
  }

  private room(count: number): Address {
    const { state } = this;
    this.space.store.grow(state.records, (state.count + count) * this.recordBytes);
    return state.records.address + state.count * this.recordBytes;
  }

  private added(count: number): void {
    const { state } = this;
    state.count += count;
    if (state.count <= Math.max(state.cutAt, state.parents * Math.min(this.limit * 2, MIN_CUT_ROWS), this.limit * 2))
      return;
    this.cut(false);
    state.cutAt = state.count * 2;
  }

  private cut(sorted: boolean): void {
    const { space, state, width, spare, order, ends } = this;
    space.store.grow(spare, state.count * this.recordBytes);
    space.scratch.grow(order, state.count * 4);
    space.scratch.grow(ends, (state.parents + 1) * 4);
    space.kernels.groupRecords(state.records.address, state.count, width, state.parents, ends.address, order.address);
    state.count = space.kernels.keepBest(
      order.address,
      ends.address,
      state.parents,
      width,
      this.limit,
      sorted,
      state.floors.address,
      spare.address,
    );
    const kept = { ...spare };
    Object.assign(spare, state.records);
    state.records = kept;
  }
}
