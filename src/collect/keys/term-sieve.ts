import type { Address } from "../../memory/kernels.js";
import { type Batch, type Emit, gather, type Sink } from "../../scan/batch.js";
import { ValueWalker } from "../../scan/value-walker.js";
import type { Memo, Visit, Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import type { TermKeys } from "../specs.js";

const SIEVE_BYTES = 2 ** 16;
/** Finding one key in a segment, and clearing the sieve, cost about as much as translating and looking up this many rows. */
const ROWS_PER_KEY = 32;
const ROWS_PER_SIEVE = 256;
/** Below this share of passing values, testing eight at once beats listing each without a branch. */
const SPARSE_SHARE = 0.02;
/** Sieving a value costs about this share of fetching a listed document's. */
const SIEVE_COST = 1 / 8;

/** When routing, drops nearly all values that belong to no surviving bucket before they are translated or looked up. */
export class TermSieve {
  private readonly space: Workspace;
  private readonly spec: TermKeys;
  private readonly keys: Uint32Array;
  private readonly memo: Memo;
  private readonly walker: ValueWalker;
  private readonly found: Address;
  private readonly rows: Address;
  private readonly ords: Address;
  private globalOrds: number[] | undefined;

  constructor(space: Workspace, spec: TermKeys, keys: Uint32Array) {
    this.space = space;
    this.spec = spec;
    this.keys = keys;
    this.memo = space.memo();
    this.walker = new ValueWalker(space);
    [this.found, this.rows, this.ords] = [space.buffer(4), space.buffer(4), space.buffer(4)];
  }

  /** Emits the segment ordinals that pass. Undefined where a sieve would cost more than it saves. */
  open(visit: Visit, column: Column, expected: number, emitter: (passing: number) => Emit): Sink | undefined {
    const { space, walker, found, ords } = this;
    const { kernels } = space;
    const share = this.prepare(visit, column, expected);
    if (share > 0.5) return undefined;
    if (share === 0) return () => {};
    const emit = emitter(expected * share);
    const sparse = share < SPARSE_SHARE;
    return (batch) => {
      const span = this.spanOf(batch);
      if (!batch.docs || (sparse && column.starts && span * SIEVE_COST <= batch.count)) {
        this.scan(column, batch, { span, sparse }, emit);
        return;
      }
      walker.walk(column, batch, (positions, first, rows, count) => {
        kernels.readOrds(column.values, column.width, positions, first, count, 0, ords);
        const kept = kernels.sieveValues(ords, 4, 0, count, this.memo.address, sparse, found, count);
        if (kept === 0) return;
        kernels.readOrds(ords, 4, found, 0, kept, -1, ords);
        emit(ords, rows ? gather(space, rows, found, kept, found) : found, kept);
      });
    };
  }

  /** How many documents lie from a batch's first to its last. */
  private spanOf({ docs, count, ascending }: Batch): number {
    const { u32 } = this.space.arena;
    if (!docs) return count;
    return ascending ? u32[(docs >>> 2) + count - 1] - u32[docs >>> 2] + 1 : Infinity;
  }

  /** Tests the values of a whole span of documents where they lie, and finds the rows of only those that pass. */
  private scan(
    { values, width, starts }: Column,
    batch: Batch,
    { span, sparse }: { span: number; sparse: boolean },
    emit: Emit,
  ): void {
    const { found, rows, ords } = this;
    const { kernels, blockDocs, arena } = this.space;
    const first = batch.docs ? arena.u32[batch.docs >>> 2] : batch.first;
    const base = starts ? values : values + first * width;
    const end = starts ? arena.u32[(starts >>> 2) + first + span] : span;
    for (let next = starts ? arena.u32[(starts >>> 2) + first] : 0; next < end; ) {
      let kept = kernels.sieveValues(base, width, next, end, this.memo.address, sparse, found, blockDocs);
      next = kept < blockDocs ? end : arena.u32[(found >>> 2) + kept - 1] + 1;
      if (starts && kept > 0) kernels.rowsOfPositions(starts + first * 4, span, found, kept, rows);
      if (batch.docs && kept > 0) kept = kernels.keepListed(batch.docs, batch.count, first, rows, found, kept);
      if (kept === 0) continue;
      kernels.readOrds(base, width, found, 0, kept, -1, ords);
      emit(ords, starts ? rows : found, kept);
    }
  }

  /** Fills the sieve for a segment. Returns the share of its values that will pass, or 1 if it is not worth filling. */
  private prepare(visit: Visit, { dictionary, valueCount }: Column, expected: number): number {
    const { space, memo } = this;
    const { deltas, size, subset } = space.scope.maps[this.spec.map].parts[visit.index];
    if (subset || size === 0 || expected < ROWS_PER_SIEVE) return 1;
    const gap = this.spec.missing?.gap ? this.spec.missing.key : Infinity;
    this.globalOrds ??= [...new Set(this.keys)].filter((key) => key !== gap).map((key) => (key > gap ? key - 1 : key));
    if (this.globalOrds.length * ROWS_PER_KEY > expected) return 1;
    const shareAt = (): number => (memo.address + SIEVE_BYTES) >>> 3;
    if (space.renew(memo, visit, SIEVE_BYTES + 8)) {
      const sieve = space.arena.view(Uint8Array, memo.address, SIEVE_BYTES);
      const counts = visit.segment.unsigned(dictionary.counts, dictionary.countWidth, size);
      space.kernels.fillBytes(memo.address, 0, Math.min(SIEVE_BYTES, size + 1));
      let passing = 0;
      for (const globalOrd of this.globalOrds) {
        const ord = space.kernels.segmentOrd(deltas, size, globalOrd);
        if (ord < 0) continue;
        sieve[(ord + 1) % SIEVE_BYTES] = 1;
        passing += counts[ord] + (size < SIEVE_BYTES ? 0 : valueCount / SIEVE_BYTES);
      }
      // A document without a value is stored as 0, which must not pass.
      space.arena.f64[shareAt()] = sieve[0] === 1 ? 1 : passing / valueCount;
    }
    return space.arena.f64[shareAt()];
  }
}
