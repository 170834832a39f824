import { TermwiseError } from "../errors.js";

export const PAGE_BYTES = 16 * 1024;

export function pagesFor(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / PAGE_BYTES));
}

export function mebibytes(bytes: number): string {
  return `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

const USED = 0;
const LIMIT = 1;

/** The engine's memory limit, in pages. Every thread charges it before it allocates. */
export class Budget {
  readonly cells: Int32Array;

  constructor(cells: Int32Array) {
    this.cells = cells;
  }

  static of(limitBytes: number): Budget {
    const cells = new Int32Array(new SharedArrayBuffer(8));
    cells[LIMIT] = Math.min(Math.floor(limitBytes / PAGE_BYTES), 2 ** 30);
    return new Budget(cells);
  }

  get usedBytes(): number {
    return Atomics.load(this.cells, USED) * PAGE_BYTES;
  }

  get limitBytes(): number {
    return this.cells[LIMIT] * PAGE_BYTES;
  }

  charge(pages: number): void {
    for (let used = Atomics.load(this.cells, USED); used + pages <= this.cells[LIMIT]; ) {
      const seen = Atomics.compareExchange(this.cells, USED, used, used + pages);
      if (seen === used) return;
      used = seen;
    }
    throw new TermwiseError(
      "circuit_breaking_exception",
      `${mebibytes(pages * PAGE_BYTES)} more would pass the memoryLimit of ${mebibytes(this.limitBytes)}, ` +
        `of which ${mebibytes(this.usedBytes)} is in use`,
    );
  }

  refund(pages: number): void {
    Atomics.sub(this.cells, USED, pages);
  }
}
