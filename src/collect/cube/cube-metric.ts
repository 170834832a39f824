import type { Address } from "../../memory/kernels.js";
import { NumberReader } from "../../scan/number-reader.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import {
  type AddSums,
  alsoHolds,
  type FixedPoint,
  FixedPointSums,
  fixedDoubles,
  fixedIntegers,
  type SumOptions,
} from "../metrics/fixed-point.js";
import { Cells } from "../metrics/moments.js";
import { COUNT, EXTREMES, partsFor, SQUARES, SUM } from "../metrics/statistics.js";
import { suitsTwins, TwinSums } from "../metrics/twin-sums.js";
import type { MomentsSpec } from "../specs.js";

/** Takes the cell of each of `count` documents, from `first` on. */
export type Accumulate = (ids: Address, first: number, count: number) => void;

interface Shape {
  idWidth: number;
  /** Consecutive documents take turns among this many copies of a cell. */
  copies: number;
  /** The cells of one copy. */
  size: number;
  /** No cell can have more of the segment's documents than this. */
  fullest(): number;
  /** The cells' document counts, if they are still to be filled in. */
  counts: Address;
}

/** Moving a cell's integers costs about as much as adding this many rows to them saves. */
const ROWS_PER_FLUSHED_CELL = 4;

/** One metric of every cell of a cube. */
export class CubeMetric {
  readonly cells: Cells;
  private readonly space: Workspace;
  private readonly spec: MomentsSpec;
  private readonly sums: FixedPointSums;
  private readonly reader: NumberReader;
  private twins: TwinSums | undefined;
  /** The sums under way, and how many more documents their fullest cell can take. With a window, none. */
  private unflushed: { options: SumOptions; add: AddSums; room: number } | undefined;
  private wideIds: Address = 0;

  constructor(space: Workspace, spec: MomentsSpec, cells: number) {
    this.space = space;
    this.spec = spec;
    this.cells = new Cells(space.scratch, partsFor(spec.outputs, spec.exact));
    this.cells.reserve(cells);
    this.sums = new FixedPointSums(space, this.cells);
    this.reader = new NumberReader(space, spec.field);
  }

  /** Whether it adds a segment's values two at a time, and does nothing else. Then it can take ids of one byte. */
  addsOnlyTwins(visit: Visit, shape: Pick<Shape, "copies" | "size">): boolean {
    return !(this.cells.parts & EXTREMES) && suitsTwins(this.formOf(visit), shape);
  }

  /** `isCounting` says that it fills in the counts. */
  open(visit: Visit, { idWidth, copies, size, fullest, counts }: Shape): { add: Accumulate; isCounting: boolean } {
    const { space, cells } = this;
    const { kernels } = space;
    const { parts } = cells;
    const column = columnOf(visit, this.spec.field.column) as Column;
    const doubles = this.reader.doubles(column);
    const addExtremes: Accumulate = (ids, first, count) =>
      kernels.addExtremes(cells.state.cells.address, parts, ids, idWidth, doubles(0, first, count), count);
    if (!(parts & ~EXTREMES)) return { add: addExtremes, isCounting: false };

    const form = this.formOf(visit);
    const most = 2 ** (form?.countBits ?? 0);
    const isLongEnough = (rows: number): boolean => rows >= cells.state.count * ROWS_PER_FLUSHED_CELL;
    // Blocks start anywhere, so a copy may get one document more from each of them.
    const safe = most * Math.max(1, copies / 2);
    const window = !form || isLongEnough(safe / 16) || fullest() > most ? safe : Infinity;
    const hasTwins = suitsTwins(form, { copies, size });
    if (form && (hasTwins || isLongEnough(window))) {
      if (hasTwins) this.twins ??= new TwinSums(space, size);
      const options = { form, window, idWidth, counts, twins: hasTwins ? this.twins : undefined };
      const addSums = this.openSums(options, column, window === Infinity ? fullest() : Infinity);
      const add: Accumulate = (ids, first, count) => {
        addSums(ids, form.words === 1 ? column.values + first * column.width : doubles(0, first, count), count);
        if (parts & EXTREMES) addExtremes(ids, first, count);
      };
      return { add, isCounting: true };
    }
    this.wideIds ||= space.buffer(4);
    const add: Accumulate = (ids, first, count) => {
      kernels.readOrds(ids, idWidth, 0, 0, count, 0, this.wideIds);
      cells.add(this.wideIds, parts === COUNT ? 0 : doubles(0, first, count), count);
    };
    return { add, isCounting: false };
  }

  flush(): void {
    this.sums.flush();
  }

  /** Goes on with the last segment's sums where it can, since moving them costs as much as a small segment does. */
  private openSums(options: SumOptions, column: Column, fullest: number): AddSums {
    const last = this.unflushed;
    const isAlike =
      last &&
      options.form.words === 2 &&
      last.options.idWidth === options.idWidth &&
      last.options.counts === options.counts;
    if (isAlike && fullest <= last.room && alsoHolds(last.options.form, column)) {
      last.room -= fullest;
      return last.add;
    }
    const add = this.sums.open(options);
    this.unflushed = { options, add, room: 2 ** options.form.countBits - fullest };
    return add;
  }

  private formOf(visit: Visit): FixedPoint | undefined {
    const { parts } = this.cells;
    const column = columnOf(visit, this.spec.field.column) as Column;
    return parts & SUM && !(parts & SQUARES) ? (fixedIntegers(column) ?? fixedDoubles(column)) : undefined;
  }
}
