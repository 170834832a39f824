import type { Address } from "../../memory/kernels.js";
import { isSafe, NumberReader } from "../../scan/number-reader.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import { FixedPointSums, fixedDoubles, fixedIntegers } from "../metrics/fixed-point.js";
import { Cells } from "../metrics/moments.js";
import { COUNT, EXTREMES, partsFor, SQUARES, SUM } from "../metrics/statistics.js";
import type { MomentsSpec } from "../specs.js";

/** Takes the cell of each of `count` documents, from `first` on. */
export type Accumulate = (ids: Address, first: number, count: number) => void;

export interface Shape {
  cells: number;
  idWidth: 2 | 4;
  /** Consecutive documents take turns among this many copies of a cell. */
  copies: number;
  /** No cell can have more documents than this. */
  fullest: number;
}

/** Moving a cell's integers costs about as much as adding this many rows to them saves. */
const ROWS_PER_FLUSHED_CELL = 4;

/** Whether a metric's value for a cell can stand for the cell's documents. */
export function isSummable(visit: Visit, { field, missing }: MomentsSpec): boolean {
  const column = columnOf(visit, field.column);
  if (!column || column.starts || (column.present && missing !== undefined)) return false;
  return column.storage !== "integer" || (field.reading === "plain" && isSafe(column));
}

/** One metric of every cell of a cube. */
export class CubeMetric {
  readonly cells: Cells;
  readonly add: Accumulate;
  /** Whether it fills in the `counts` that it was offered. */
  readonly counts: boolean;
  private readonly sums: FixedPointSums;

  constructor(
    space: Workspace,
    visit: Visit,
    { spec, shape, counts }: { spec: MomentsSpec; shape: Shape; counts: Address },
  ) {
    const { kernels } = space;
    const { idWidth } = shape;
    const column = columnOf(visit, spec.field.column) as Column;
    const parts = partsFor(spec.outputs, spec.exact);
    const cells = new Cells(space.scratch, parts);
    cells.reserve(shape.cells);
    const doubles = new NumberReader(space, spec.field).doubles(column);
    const addExtremes: Accumulate = (ids, first, count) => {
      if (parts & EXTREMES)
        kernels.addExtremes(cells.state.cells.address, parts, ids, idWidth, doubles(0, first, count), count);
    };
    const form = parts & SUM && !(parts & SQUARES) ? (fixedIntegers(column) ?? fixedDoubles(column)) : undefined;
    const most = 2 ** (form?.countBits ?? 0);
    // Blocks start anywhere, so a copy may get one document more from each of them.
    const window = shape.fullest <= most ? Infinity : most * Math.max(1, shape.copies / 2);
    this.cells = cells;
    this.sums = new FixedPointSums(space, cells);
    this.counts = form !== undefined && window >= shape.cells * ROWS_PER_FLUSHED_CELL;
    if (form && this.counts) {
      const addSums = this.sums.open({ form, window, idWidth, counts });
      this.add = (ids, first, count) => {
        addSums(ids, form.words === 1 ? column.values + first * column.width : doubles(0, first, count), count);
        addExtremes(ids, first, count);
      };
    } else if (parts & ~EXTREMES) {
      const wide = space.buffer(4);
      this.add = (ids, first, count) => {
        kernels.readOrds(ids, idWidth, 0, 0, count, 0, wide);
        cells.add(wide, parts === COUNT ? 0 : doubles(0, first, count), count);
      };
    } else this.add = addExtremes;
  }

  flush(): void {
    this.sums.flush();
  }
}
