import type { Address } from "../../memory/kernels.js";
import { type Batch, type Emit, gather, Picker, type Sink } from "../../scan/batch.js";
import { addOrd, TermFilter, type TermSet, termSetBytes } from "../../scan/term-filter.js";
import { acceptsTerm } from "../../scan/term-tests.js";
import { ValueWalker } from "../../scan/value-walker.js";
import { columnOf, type Memo, type Visit, type Workspace } from "../../scan/workspace.js";
import { GlobalOrdinals, type StoredPart } from "../../segment/global-ordinals.js";
import type { Column } from "../../segment/segment.js";
import type { KeyArray, TermKeys } from "../specs.js";
import type { KeyReader } from "./key-reader.js";

/** Finding one key in a segment costs about as much as translating and looking up this many rows. */
const ROWS_PER_SEEK = 64;

/** Unpacking the whole map pays once there are this many values for each term. */
const VALUES_PER_UNPACKED_TERM = 2;

/** Reads a keyword's ordinals, and translates them through the OrdinalMap. */
export class TermKeyReader implements KeyReader {
  private readonly space: Workspace;
  private readonly spec: TermKeys;
  private readonly walker: ValueWalker;
  private readonly ords: Address;
  private readonly filters: { filter: TermFilter; picker: Picker; wanted: boolean }[] = [];
  private readonly acceptsMissing: boolean;
  private readonly unpacked: Memo;
  /** The only keys that matter, when routing: rows with others are dropped before they are translated. */
  private readonly wanted:
    | { keys: KeyArray; distinct?: number[]; memo: Memo; picker: Picker; found: Address; rows: Address }
    | undefined;

  constructor(space: Workspace, spec: TermKeys, wanted?: KeyArray) {
    this.space = space;
    this.spec = spec;
    this.walker = new ValueWalker(space);
    this.ords = space.buffer(4);
    this.unpacked = space.memo();
    const tests = wanted ? [] : [spec.include, spec.exclude];
    for (const [i, test] of tests.entries()) {
      if (test)
        this.filters.push({ filter: new TermFilter(space, test), picker: new Picker(space, 4), wanted: i === 0 });
    }
    const { missing } = spec;
    this.acceptsMissing =
      missing !== undefined && tests.every((test, i) => !test || acceptsTerm(space, test, missing.term) === (i === 0));
    this.wanted = wanted && {
      keys: wanted,
      memo: space.memo(),
      picker: new Picker(space, 4),
      found: space.buffer(4),
      rows: space.buffer(4),
    };
  }

  open(visit: Visit, emit: Emit): Sink {
    const { space, walker, ords } = this;
    const { missing } = this.spec;
    const column = columnOf(visit, this.spec.column);
    const present = column && this.openColumn(visit, column, emit);
    if (!missing || missing.never || !this.acceptsMissing) return present ?? (() => {});
    return (batch) => {
      present?.(batch);
      walker.walkAbsent(missing.always ? undefined : column, batch, (rows, count) => {
        space.kernels.fill32(ords, missing.key, count);
        emit(ords, rows, count);
      });
    };
  }

  private openColumn(visit: Visit, column: Column, emit: Emit): Sink {
    const { space, ords, walker } = this;
    const { kernels } = space;
    const { values, width } = column;
    const part = space.scope.maps[this.spec.map].parts[visit.index];
    const expected = (visit.rows * column.valueCount) / visit.segment.size(column.space);
    const survivors = this.survivors(visit, column, expected);
    const translate = this.translator(visit, part, survivors ? 0 : expected, emit);

    // Term sets are indexed by the stored value, which is the ordinal + 1.
    const fromStored: Emit = (stored, rows, count) => {
      kernels.readOrds(stored, 4, 0, 0, count, -1, ords);
      translate(ords, rows, count);
    };
    const sets = this.filters.map(({ filter, picker, wanted }) => ({
      set: filter.open(visit, this.spec.column, column),
      picker,
      wanted,
    }));
    if (survivors && this.wanted) sets.push({ set: survivors, picker: this.wanted.picker, wanted: true });
    const take = sets.reduceRight(
      (next, { set, picker, wanted }) => {
        const test: Emit = (stored, _rows, count) => {
          set.prepare?.(stored, count);
          kernels.memberBits(stored, 4, count, set.bits, picker.mask);
        };
        return picker.filter(test, next, wanted);
      },
      sets.length > 0 ? fromStored : translate,
    );

    const add = sets.length > 0 ? 0 : -1;
    return (batch) => {
      if (survivors && !batch.docs) this.scanFor(survivors, column, batch, translate);
      else {
        walker.walk(column, batch, (positions, first, rows, count) => {
          kernels.readOrds(values, width, positions, first, count, add, ords);
          take(ords, rows, count);
        });
      }
    };
  }

  /** Consecutive documents: tests their values where they lie, and finds the rows of only those that pass. */
  private scanFor({ bits }: TermSet, { values, width, starts }: Column, batch: Batch, emit: Emit): void {
    if (!this.wanted) return;
    const { space, ords } = this;
    const { kernels, blockDocs } = space;
    const { found, rows, picker } = this.wanted;
    const positionOf = (doc: number): number => (starts ? space.arena.u32[(starts >>> 2) + doc] : doc);
    const end = positionOf(batch.first + batch.count);
    for (let first = positionOf(batch.first); first < end; first += blockDocs) {
      const count = Math.min(blockDocs, end - first);
      kernels.memberBits(values + first * width, width, count, bits, picker.mask);
      const kept = kernels.listBits(picker.mask, 0, count, true, starts ? first : 0, found, count);
      if (kept === 0) continue;
      kernels.readOrds(starts ? values : values + first * width, width, found, 0, kept, -1, ords);
      if (starts) kernels.rowsOfPositions(starts + batch.first * 4, batch.count, found, kept, rows);
      emit(ords, starts ? rows : found, kept);
    }
  }

  /** The wanted keys as a set of this segment's terms, where making it costs less than it saves. */
  private survivors(visit: Visit, column: Column, expected: number): TermSet | undefined {
    const { space, wanted } = this;
    if (!wanted || Math.min(wanted.keys.length, column.dictionary.size) * ROWS_PER_SEEK > expected * 4)
      return undefined;
    wanted.distinct ??= [...new Set(wanted.keys as Uint32Array)];
    if (wanted.distinct.length * ROWS_PER_SEEK > expected || wanted.distinct.length * 2 > column.dictionary.size)
      return undefined;
    const { memo } = wanted;
    const stored = space.scope.maps[this.spec.map];
    if (stored.parts[visit.index].subset) return undefined;
    if (space.renew(memo, visit, termSetBytes(column))) {
      space.kernels.fillBytes(memo.address, 0, termSetBytes(column));
      const { map } = new GlobalOrdinals(stored, space.segments(), space.arenas);
      const gap = this.spec.missing?.gap ? this.spec.missing.key : Infinity;
      for (const key of wanted.distinct) {
        const ord = key === gap ? -1 : map.segmentOrd(visit.index, key > gap ? key - 1 : key);
        if (ord >= 0) addOrd(space, memo.address, ord);
      }
    }
    return { bits: memo.address };
  }

  /** Turns a buffer of segment ordinals into keys, in place. */
  private translator(visit: Visit, { size, deltas, subset }: StoredPart, expected: number, emit: Emit): Emit {
    const { space, unpacked } = this;
    const { kernels } = space;
    const { missing } = this.spec;
    const unpack = deltas !== 0 && expected >= size * VALUES_PER_UNPACKED_TERM;
    if (unpack && space.renew(unpacked, visit, size * 4)) {
      kernels.unpackOrds(deltas, 0, size, unpacked.address);
      space.work.terms += size;
    }
    return (ords, rows, count) => {
      if (subset) kernels.rankOrds(subset, size, ords, count);
      if (unpack) gather(space, unpacked.address, ords, count, ords);
      else if (deltas) kernels.mapOrds(deltas, ords, count);
      if (missing?.gap) kernels.openGap(ords, count, missing.key);
      emit(ords, rows, count);
    };
  }
}
