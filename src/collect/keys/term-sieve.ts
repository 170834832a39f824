import { sumOf } from "../../memory/arrays.js";
import { type Address, NONE } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import { type Batch, type Emit, gather, type Sink } from "../../scan/batch.js";
import { ValueWalker } from "../../scan/value-walker.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import type { TermKeys } from "../specs.js";

const SIEVE_BYTES = 2 ** 16;
/** Finding one key in a segment, and clearing the sieve, cost about as much as translating and looking up this many rows. */
const ROWS_PER_KEY = 32;
const ROWS_PER_SIEVE = 256;
/** Below this share of passing values, testing eight at once beats listing each without a branch. */
const SPARSE_SHARE = 0.02;
/** Up to this many keys, the vector search lets few enough through. */
const FEW_KEYS = 24;
const NIBBLE_TABLE_BYTES = 64;

/** Lists the positions in [from, to) of the values that pass, up to a block of them. */
type Search = (values: Address, width: number, from: number, to: number) => number;

/** When routing, drops nearly all values that belong to no surviving bucket before they are translated or looked up. */
export class TermSieve {
  private readonly space: Workspace;
  private readonly spec: TermKeys;
  private readonly keys: Uint32Array;
  private readonly table: Slab = emptySlab();
  private readonly walker: ValueWalker;
  private readonly found: Address;
  private readonly rows: Address;
  private readonly ords: Address;
  private globalOrds: number[] | undefined;

  constructor(space: Workspace, spec: TermKeys, keys: Uint32Array) {
    this.space = space;
    this.spec = spec;
    this.keys = keys;
    this.walker = new ValueWalker(space);
    [this.found, this.rows, this.ords] = [space.buffer(4), space.buffer(4), space.buffer(4)];
  }

  /** Emits the segment ordinals that pass. Undefined where a sieve would cost more than it saves. */
  open(visit: Visit, column: Column, expected: number, emitter: (passing: number) => Emit): Sink | undefined {
    const { space, walker, found, ords } = this;
    const { kernels } = space;
    const prepared = this.prepare(visit, column, expected);
    if (!prepared) return undefined;
    const { share, search } = prepared;
    if (share === 0) return () => {};
    const emit = emitter(expected * share);
    const sink: Sink = (batch) => {
      if (!batch.docs) {
        this.scan(column, batch, search, emit);
        return;
      }
      walker.walk(column, batch, (positions, first, rows, count) => {
        kernels.readOrds(column.values, column.width, positions, first, count, 0, ords);
        const kept = search(ords, 4, 0, count);
        if (kept === 0) return;
        kernels.readOrds(ords, 4, found, 0, kept, -1, ords);
        emit(ords, rows ? gather(space, rows, found, kept, found) : found, kept);
      });
    };
    sink.takesRanges = share < SPARSE_SHARE;
    return sink;
  }

  /** Tests the values of consecutive documents where they lie, and finds the rows of only those that pass. */
  private scan(
    { values, width, starts }: Column,
    { first, count: span, mask }: Batch,
    search: Search,
    emit: Emit,
  ): void {
    const { found, rows, ords } = this;
    const { kernels, blockDocs, arena } = this.space;
    const base = starts ? values : values + first * width;
    const end = starts ? arena.u32[(starts >>> 2) + first + span] : span;
    for (let next = starts ? arena.u32[(starts >>> 2) + first] : 0; next < end; ) {
      let kept = search(base, width, next, end);
      next = kept < blockDocs ? end : arena.u32[(found >>> 2) + kept - 1] + 1;
      if (starts && kept > 0) kernels.rowsOfPositions(starts + first * 4, span, found, kept, rows);
      if (mask && kept > 0) kept = kernels.keepMatching(mask, first, starts ? rows : found, found, kept);
      if (kept === 0) continue;
      kernels.readOrds(base, width, found, 0, kept, -1, ords);
      emit(ords, starts ? rows : found, kept);
    }
  }

  /** How to search a segment's values, and the share of them that will pass. Undefined if that would not pay. */
  private prepare(
    visit: Visit,
    { dictionary, valueCount }: Column,
    expected: number,
  ): { share: number; search: Search } | undefined {
    const { space, found, table } = this;
    const { kernels, blockDocs } = space;
    const { deltas, size, subset } = space.scope.maps[this.spec.map].parts[visit.index];
    if (subset || size === 0 || expected < ROWS_PER_SIEVE) return undefined;
    const gap = this.spec.missing?.gap ? this.spec.missing.key : Infinity;
    this.globalOrds ??= [...new Set(this.keys)].filter((key) => key !== gap).map((key) => (key > gap ? key - 1 : key));
    if (this.globalOrds.length * ROWS_PER_KEY > expected) return undefined;
    const stored = this.globalOrds
      .map((globalOrd) => kernels.segmentOrd(deltas, size, globalOrd) + 1)
      .filter((value) => value > 0);
    const counts = visit.segment.unsigned(dictionary.counts, dictionary.countWidth, size);
    const share = sumOf(stored, (value) => counts[value - 1]) / valueCount;
    const sparse = share < SPARSE_SHARE;

    if (sparse && stored.length <= FEW_KEYS) {
      const filter = new Uint32Array(NIBBLE_TABLE_BYTES / 4 + FEW_KEYS).fill(NONE, NIBBLE_TABLE_BYTES / 4);
      const nibbles = new Uint8Array(filter.buffer);
      filter.set(stored, NIBBLE_TABLE_BYTES / 4);
      for (const [i, value] of stored.entries())
        for (let n = 0; n < 4; n++) nibbles[n * 16 + ((value >>> (n * 4)) & 15)] |= 1 << (i % 8);
      space.scratch.grow(table, filter.byteLength);
      space.arena.write(table.address, filter);
      return {
        share,
        search: (values, width, from, to) =>
          kernels.findKeys(values, width, from, to, table.address, stored.length, found, blockDocs),
      };
    }
    // A document without a value is stored as 0, which must not pass.
    if (share > 0.5 || stored.length > SIEVE_BYTES / 4 || stored.some((value) => value % SIEVE_BYTES === 0))
      return undefined;
    space.scratch.grow(table, SIEVE_BYTES);
    kernels.fillBytes(table.address, 0, Math.min(SIEVE_BYTES, size + 1));
    const sieve = space.arena.view(Uint8Array, table.address, SIEVE_BYTES);
    for (const value of stored) sieve[value % SIEVE_BYTES] = 1;
    return {
      share,
      search: (values, width, from, to) =>
        kernels.sieveValues(values, width, from, to, table.address, sparse, found, blockDocs),
    };
  }
}
