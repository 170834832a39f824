import type { Address } from "../../memory/kernels.js";
import { type Emit, gather, Picker, type Sink } from "../../scan/batch.js";
import { TermFilter } from "../../scan/term-filter.js";
import { acceptsTerm } from "../../scan/term-tests.js";
import { ValueWalker } from "../../scan/value-walker.js";
import { columnOf, type Memo, type Visit, type Workspace } from "../../scan/workspace.js";
import type { StoredPart } from "../../segment/global-ordinals.js";
import type { Column } from "../../segment/segment.js";
import type { KeyArray, TermKeys } from "../specs.js";
import type { KeyReader } from "./key-reader.js";
import { TermSieve } from "./term-sieve.js";

/** Unpacking the whole map pays once there are this many values for each term. */
const VALUES_PER_UNPACKED_TERM = 2;
/** Below a route few of the expected rows may come, so it waits for one value for each this many terms. */
const TERMS_PER_AWAITED_VALUE = 64;

/** Reads a keyword's ordinals, and translates them through the OrdinalMap. */
export class TermKeyReader implements KeyReader {
  private readonly space: Workspace;
  private readonly spec: TermKeys;
  private readonly walker: ValueWalker;
  private readonly ords: Address;
  private readonly filters: { filter: TermFilter; picker: Picker; wanted: boolean }[] = [];
  private readonly acceptsMissing: boolean;
  private readonly unpacked: Memo;
  private readonly sieve: TermSieve | undefined;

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
    this.sieve = wanted && new TermSieve(space, spec, wanted as Uint32Array);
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
    const sieved = this.sieve?.open(visit, column, expected, (passing) => this.translator(visit, part, passing, emit));
    if (sieved) return sieved;
    const translate = this.translator(visit, part, expected, emit);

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
    return (batch) =>
      walker.walk(column, batch, (positions, first, rows, count) => {
        kernels.readOrds(values, width, positions, first, count, add, ords);
        take(ords, rows, count);
      });
  }

  /** Turns a buffer of segment ordinals into keys, in place. */
  private translator(visit: Visit, { size, deltas, subset }: StoredPart, expected: number, emit: Emit): Emit {
    const { space, unpacked } = this;
    const { kernels } = space;
    const { missing } = this.spec;
    const pays = deltas !== 0 && expected >= size * VALUES_PER_UNPACKED_TERM;
    let awaited = pays ? size / TERMS_PER_AWAITED_VALUE : Infinity;
    return (ords, rows, count) => {
      awaited -= count;
      if (awaited <= 0 && space.renew(unpacked, visit, size * 4)) {
        kernels.unpackOrds(deltas, 0, size, unpacked.address);
        space.work.terms += size;
      }
      if (subset) kernels.rankOrds(subset, size, ords, count);
      if (unpacked.segment === visit.index) gather(space, unpacked.address, ords, count, ords);
      else if (deltas) kernels.mapOrds(deltas, ords, count);
      if (missing?.gap) kernels.openGap(ords, count, missing.key);
      emit(ords, rows, count);
    };
  }
}
