import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import type { Workspace } from "../../scan/workspace.js";
import { FLOAT32 } from "../../segment/layout.js";
import type { Column } from "../../segment/segment.js";
import type { Cells } from "./moments.js";
import type { TwinSums } from "./twin-sums.js";

/** How a column's values fit in 64-bit words, with room for the sum and the count of 2^`countBits` of them. */
export type FixedPoint = { countBits: number } & (
  | { words: 1; width: number; base: bigint }
  | { words: 2; unit: number; lowBits: number }
);

const [MIN_COUNT_BITS, MAX_COUNT_BITS] = [12, 24];

/** The bits of the whole numbers up to `value`. */
function bitsFor(value: number): number {
  return Math.floor(Math.log2(Math.max(1, value))) + 1;
}

/** The high word has 62 - countBits bits for a value, and the low one, which holds the count, 62 - 2 * countBits. */
function countBitsFor({ min, max }: Column, unit: number): number {
  const largest = Math.max(-Number(min), Number(max));
  return Math.min(MAX_COUNT_BITS, Math.floor((124 - bitsFor(largest / unit)) / 3));
}

/** For a column that is read as doubles. Undefined where its magnitudes are too far apart. */
export function fixedDoubles(column: Column): FixedPoint | undefined {
  const { tiniest, storage, encoding } = column;
  // A logarithm just under a whole number may round up to it.
  const exponent = Math.floor(Math.log2(tiniest) - 1e-9);
  const unit = storage === "integer" ? 1 : 2 ** (exponent - (encoding === FLOAT32 ? 23 : 52));
  const countBits = countBitsFor(column, unit);
  if (!(countBits >= MIN_COUNT_BITS && unit > 2 ** -1000 && unit < 2 ** 800)) return undefined;
  return { words: 2, countBits, unit, lowBits: 62 - 2 * countBits };
}

/** Whether a form of two words, made for another column, has room for this one's values too. */
export function alsoHolds(form: FixedPoint, column: Column): boolean {
  const own = fixedDoubles(column);
  if (form.words !== 2 || own?.words !== 2 || own.unit < form.unit) return false;
  return countBitsFor(column, form.unit) >= form.countBits;
}

/** For narrow integers, read as they are stored. */
export function fixedIntegers({ min, max, storage, width, base }: Column): FixedPoint | undefined {
  if (storage !== "integer" || width === 8) return undefined;
  const [range, largest] = [Number(max) - Number(min), Math.max(-Number(min), Number(max))];
  const countBits = Math.min(MAX_COUNT_BITS, (63 - bitsFor(range)) >> 1, 62 - bitsFor(largest));
  return countBits >= MIN_COUNT_BITS ? { words: 1, countBits, width, base } : undefined;
}

export type AddSums = (ids: Address, values: Address, count: number) => void;

export interface SumOptions {
  form: FixedPoint;
  /** How many rows may come between two flushes, so that no bucket gets more than the form has room for. */
  window: number;
  /** Only twins take ids of one byte. */
  idWidth: number;
  /** Document counts to add the number of values to. */
  counts?: Address;
  twins?: TwinSums;
}

/**
 * A faster exact sum. One integer addition adds a value and counts it, with no rounding, and now and then the
 * integers are moved to the cells.
 */
export class FixedPointSums {
  private readonly space: Workspace;
  private readonly cells: Cells;
  private readonly sums: Slab = emptySlab();
  private options: SumOptions | undefined;
  private pending: number = 0;

  constructor(space: Workspace, cells: Cells) {
    this.space = space;
    this.cells = cells;
  }

  open(options: SumOptions): AddSums {
    const { cells, sums } = this;
    const { kernels, scratch } = this.space;
    const { form, window, idWidth, twins } = options;
    const width = form.words === 1 ? form.width : 8;
    const countBit = 63 - form.countBits;
    this.flush();
    this.options = options;
    return (firstId, firstValue, total) => {
      scratch.growZeroed(sums, cells.state.count * form.words * 8);
      for (let done = 0; done < total; done += window) {
        const count = Math.min(window, total - done);
        const ids = firstId + done * idWidth;
        const values = firstValue + done * width;
        if (this.pending + count > window) this.flush();
        if (twins) twins.add(form, ids, idWidth, values, count);
        else if (form.words === 1) kernels.addIntegers(sums.address, ids, idWidth, values, width, count, countBit);
        else kernels.addFixed(sums.address, ids, idWidth, values, count, form.unit, form.lowBits, countBit);
        this.pending += count;
      }
    };
  }

  flush(): void {
    if (this.pending === 0) return;
    const { sums, cells } = this;
    const { kernels } = this.space;
    const { form, counts = 0, twins } = this.options as SumOptions;
    twins?.fold(form, sums.address);
    const count = Math.min(cells.state.count, Math.floor(sums.bytes / 8 / form.words));
    const [countBit, into] = [63 - form.countBits, cells.state.cells.address];
    if (form.words === 1) kernels.drainIntegers(sums.address, count, countBit, form.base, into, cells.parts, counts);
    else kernels.drainFixed(sums.address, count, form.unit, form.lowBits, countBit, into, cells.parts, counts);
    this.pending = 0;
  }
}
