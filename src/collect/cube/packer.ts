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

/** The cells of `count` documents from `first` on. With `hits`, the others get a spare cell. */
export type CellsOf = (hits: Address, first: number, count: number) => Address;

/** Adds a dimension's digits to a block of ids. */
type Pack = (ids: Address, first: number, count: number) => void;

/** Finds each document's cell. A grid too large to pack has one column, whose stored values are the ids. */
export class Packer {
  readonly idWidth: 2 | 4;
  private readonly space: Workspace;
  private readonly copies: number;
  private readonly out: Address;
  /** What the ids of a block start from. */
  private readonly starts: Address;
  private readonly readers: KeyReader[] = [];
  private readonly intervals: { reader: NumberReader; ends: Address; digits: Address }[] = [];

  /** Consecutive documents take turns among `copies` of the grid. */
  constructor(space: Workspace, { dimensions, size }: Grid, copies: number) {
    const { kernels, blockDocs } = space;
    this.space = space;
    this.copies = copies;
    this.idWidth = size > MAX_PACKED_CELLS ? 4 : 2;
    this.out = space.buffer(4);
    this.starts = space.buffer(2);
    // Ids wrap round at 16 bits, so the lowest digits can be taken off before the digits are added.
    const lowest = -sumOf(dimensions, (each) => (each.kind === "pieces" ? each.lowest * each.stride : 0)) & 0xffff;
    kernels.fill32(this.starts, lowest * 0x10001, Math.ceil(blockDocs / 2));
    if (copies === 1) return;
    kernels.cellDigits(blockDocs, 1, copies, this.out);
    kernels.packDigits(this.starts, this.out, 4, blockDocs, size, this.starts);
  }

  open(visit: Visit, { dimensions, size }: Grid): CellsOf {
    const { out, starts, idWidth, copies } = this;
    const { kernels } = this.space;
    const [only] = dimensions;
    const isStored = dimensions.length === 1 && copies === 1 && only.kind === "column" && only.column.width === idWidth;
    const packs = isStored ? [] : dimensions.map((dimension, i) => this.packOf(visit, dimension, i));
    return (hits, first, count) => {
      for (let i = 0; i < packs.length; i++) packs[i](i === 0 ? starts : out, first, count);
      const ids = isStored ? only.column.values + first * idWidth : out;
      if (!hits) return ids;
      kernels.maskIds(ids, idWidth, hits, first, count, size * copies, out);
      return out;
    };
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
      kernels.packDigits(before + done * 2, keys, 4, count, stride, out + done * 2),
    );
    // Zone by zone, since the reader need not look at the values of one that lies in a single bucket.
    return (ids, first, count) => {
      before = ids;
      for (done = 0; done < count; done += ZONE_VALUES)
        read({ docs: 0, first: first + done, parents: 0, count: Math.min(ZONE_VALUES, count - done) });
    };
  }
}
