import type { Address } from "../../memory/kernels.js";
import { type Emit, Picker, type Sink } from "../../scan/batch.js";
import { keyListTest } from "../../scan/key-list.js";
import { NumberReader, type Read } from "../../scan/number-reader.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import { isWide, type KeyTest, type NumberKeys } from "../specs.js";
import { type KeyReader, RepeatFilter } from "./key-reader.js";

function keyFilter(space: Workspace, test: KeyTest, wanted: boolean): (emit: Emit) => Emit {
  const { kernels } = space;
  const picker = new Picker(space, 8);
  const decide =
    test.kind === "list"
      ? keyListTest(space, test.keys)
      : (keys: Address, count: number, out: Address): void =>
          kernels.partitionBits(keys, count, test.partition, test.partitions, out);
  const predicate: Emit = (keys, _rows, count) => decide(keys, count, picker.mask);
  return (emit) => picker.filter(predicate, emit, wanted);
}

/** Reads numbers as keys. Integers of a narrow range are their own ordinals. */
export class NumberKeyReader implements KeyReader {
  private readonly space: Workspace;
  private readonly spec: NumberKeys;
  private readonly reader: NumberReader;
  private readonly repeats: RepeatFilter;
  private readonly filters: ((emit: Emit) => Emit)[] = [];
  private readonly ords: Address;

  constructor(space: Workspace, spec: NumberKeys) {
    this.space = space;
    this.spec = spec;
    this.reader = new NumberReader(space, spec.field);
    this.repeats = new RepeatFilter(space, isWide(spec));
    this.ords = space.buffer(4);
    if (spec.include) this.filters.push(keyFilter(space, spec.include, true));
    if (spec.exclude) this.filters.push(keyFilter(space, spec.exclude, false));
  }

  open(visit: Visit, emit: Emit): Sink {
    return this.repeats.open(visit, this.spec.field.column, emit, (next) => this.read(visit, next));
  }

  private read(visit: Visit, emit: Emit): Sink {
    const { spec, reader, ords } = this;
    const { kernels } = this.space;
    const column = visit.segment.columns.get(spec.field.column);
    const direct =
      !isWide(spec) && column && column.width < 8 && spec.field.reading !== "nanos" && this.filters.length === 0;
    if (direct) {
      const add = Number(column.base - spec.lowest);
      const read: Read = (positions, first, count) => {
        kernels.readOrds(column.values, column.width, positions, first, count, add, ords);
        return ords;
      };
      const missing = spec.missing === undefined ? undefined : spec.missing - spec.lowest;
      // The filler is 8 bytes wide, so it holds the ordinal twice.
      return reader.open(visit, () => read, emit, missing === undefined ? undefined : (missing << 32n) | missing);
    }
    const asOrds: Emit = (keys, rows, count) => {
      kernels.keysToOrds(keys, count, spec.lowest, ords);
      emit(ords, rows, count);
    };
    const keys = (of: Column): Read => (spec.doubles ? reader.sortableDoubles(of) : reader.integers(of));
    const filtered = this.filters.reduce((next, filter) => filter(next), isWide(spec) ? emit : asOrds);
    return reader.open(visit, keys, filtered, spec.missing);
  }
}
