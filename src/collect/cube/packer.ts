import { sumOf } from "../../memory/arrays.js";
import type { Address } from "../../memory/kernels.js";
import { NumberReader } from "../../scan/number-reader.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import { ZONE_VALUES } from "../../segment/layout.js";
import { pieceKeyReader } from "../keys/interval-keys.js";
import type { KeyReader } from "../keys/key-reader.js";
import type { Dimension, Grid } from "./dimensions.js";

/** Documents that are not hits go to this many cells past the last. */
export const SPARE_CELLS = 8;
export const MAX_PACKED_CELLS = 2 ** 16 - SPARE_CELLS;

/** What ids start from repeats after this many rows. */
const PERIOD = 32;

/** The cells of `count` documents from `first` on. With `hits`, the others get a spare cell. */
export type CellsOf = (hits: Address, first: number, count: number) => Address;

/** Adds a dimension's digits to a block of ids. The first dimension gets what they start from, and the others 0. */
type Pack = (ids: Address, first: number, count: number) => void;

/** Finds each document's cell. A grid too large to pack has one column, whose stored values are the ids. */
export class Packer {
  private readonly space: Workspace;
  private readonly copies: number;
  private readonly out: Address;
  private readonly starts: Address;
  private readonly readers: KeyReader[] = [];
  private readonly intervals: { reader: NumberReader; ends: Address; digits: Address }[] = [];

  /** Consecutive documents take turns among `copies` of the grid. */
  constructor(space: Workspace, { dimensions, size }: Grid, copies: number) {
    this.space = space;
    this.copies = copies;
    this.out = space.buffer(4);
    // Ids wrap round at 16 bits, so the lowest digits can be taken off before the digits are added.
    const lowest = sumOf(dimensions, (each) => (each.kind === "pieces" ? each.lowest * each.stride : 0));
    this.starts = space.scratch.copy(new Uint16Array(PERIOD).map((_, row) => (row % copies) * size - lowest));
  }

  /** With `takesBytes`, a single column of bytes is given as it is, without the copies, and has one spare cell. */
  open(visit: Visit, { dimensions, size }: Grid, takesBytes: boolean): { idWidth: number; cellsOf: CellsOf } {
    const { out, starts, copies } = this;
    const { kernels } = this.space;
    const [only, other] = dimensions;
    const column = !other && only.kind === "column" ? only.column : undefined;
    const idWidth = takesBytes && column?.width === 1 ? 1 : size > MAX_PACKED_CELLS ? 4 : 2;
    const stored = column?.width === idWidth && (copies === 1 || idWidth === 1) ? column.values : 0;
    const packs = stored ? [] : this.packsOf(visit, dimensions);
    const cellsOf: CellsOf = (hits, first, count) => {
      for (let i = 0; i < packs.length; i++) packs[i](i === 0 ? starts : 0, first, count);
      const ids = stored ? stored + first * idWidth : out;
      if (!hits) return ids;
      kernels.maskIds(ids, idWidth, hits, first, count, idWidth === 1 ? size : size * copies, out);
      return out;
    };
    return { idWidth, cellsOf };
  }

  /** The last two dimensions take one pass if both are narrow columns, which are then fetched side by side. */
  private packsOf(visit: Visit, dimensions: readonly Dimension[]): Pack[] {
    const { space, out } = this;
    const each = (list: readonly Dimension[]): Pack[] => list.map((one, place) => this.packOf(visit, one, place));
    const [left, right] = dimensions.slice(-2).map((one) => (one.kind === "column" ? one.column : undefined));
    if (!left || !right || left.width > 2 || right.width > 2) return each(dimensions);
    const { stride } = dimensions[dimensions.length - 2];
    const both: Pack = (ids, first, count) => {
      const [a, b] = [left.values + first * left.width, right.values + first * right.width];
      space.kernels.packTwoColumns(ids, a, left.width, b, right.width, count, stride, out);
    };
    return [both, ...each(dimensions.slice(0, -2))];
  }

  private packOf(visit: Visit, dimension: Dimension, place: number): Pack {
    const { space, out, readers } = this;
    const { kernels } = space;
    const { stride } = dimension;
    if (dimension.kind === "bits")
      return (ids, first, count) => kernels.packBits(ids, dimension.bits, first, count, stride, out);
    if (dimension.kind === "column") {
      const { values, width } = dimension.column;
      return (ids, first, count) => kernels.packDigits(ids, values + first * width, width, count, stride, out);
    }
    if (dimension.kind === "intervals") {
      const { spec, column, bounds } = dimension;
      this.intervals[place] ??= {
        reader: new NumberReader(space, spec.field),
        ends: space.scratch.copy(bounds),
        digits: space.buffer(4),
      };
      const { reader, ends, digits } = this.intervals[place];
      const doubles = reader.doubles(column);
      return (ids, first, count) => {
        kernels.boundsReached(doubles(0, first, count), count, ends, bounds.length, digits);
        kernels.packDigits(ids, digits, 4, count, stride, out);
      };
    }
    let before: Address = 0;
    let done = 0;
    readers[place] ??= pieceKeyReader(space, dimension.spec);
    const read = readers[place].open(visit, (keys, _rows, count) =>
      kernels.packDigits(before, keys, 4, count, stride, out + done * 2),
    );
    // Zone by zone, since the reader need not look at the values of one that lies in a single bucket.
    return (ids, first, count) => {
      before = ids;
      for (done = 0; done < count; done += ZONE_VALUES)
        read({ docs: 0, first: first + done, parents: 0, count: Math.min(ZONE_VALUES, count - done) });
    };
  }
}
