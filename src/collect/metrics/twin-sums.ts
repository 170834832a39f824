import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import type { Workspace } from "../../scan/workspace.js";
import type { FixedPoint } from "./fixed-point.js";

/** The ids take turns among this many copies of the cells: one for each row of four twins. */
const TWIN_COPIES = 8;
/** The tables grow with the square of the cells. Past this many, sums of one word, and of two, gain nothing. */
const MAX_CELLS = { 1: 48, 2: 16 };

/** Before the tables, the kernels keep the addresses of the cells that come next. */
const HEADER_BYTES = 64;

function tableBytes(size: number, { words }: FixedPoint): number {
  return (size + 1) ** 2 * words * 8 * TWIN_COPIES;
}

export function suitsTwins(form: FixedPoint | undefined, { copies, size }: { copies: number; size: number }): boolean {
  return form !== undefined && copies === TWIN_COPIES && size <= MAX_CELLS[form.words];
}

/**
 * Fixed-point sums into very few cells. There is a cell for each combination of two ids, with a lane for either, so
 * two neighbouring rows are added at once, just as they lie in the column.
 */
export class TwinSums {
  private readonly space: Workspace;
  private readonly size: number;
  private readonly block: Slab = emptySlab();

  /** `size` is the cells of one copy. */
  constructor(space: Workspace, size: number) {
    this.space = space;
    this.size = size;
  }

  /** Ids of one byte are digits, without their copy. */
  add(form: FixedPoint, ids: Address, idWidth: number, values: Address, count: number): void {
    const { size, block } = this;
    const { kernels, scratch } = this.space;
    const countBit = 63 - form.countBits;
    scratch.growZeroed(block, HEADER_BYTES + tableBytes(size, form));
    const tables = block.address + HEADER_BYTES;
    if (form.words === 1) kernels.addIntegerTwins(tables, size, ids, idWidth, values, form.width, count, countBit);
    else kernels.addFixedTwins(tables, size, ids, idWidth, values, count, form.unit, form.lowBits, countBit);
  }

  /** Moves all that was added to the words of single ids. */
  fold({ words }: FixedPoint, sums: Address): void {
    this.space.kernels.foldTwins(this.block.address + HEADER_BYTES, this.size, words, sums);
  }
}
