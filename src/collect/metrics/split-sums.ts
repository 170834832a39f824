import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import type { ByBucket } from "../../scan/number-reader.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import type { Cells } from "./moments.js";

/** Values between two flushes. */
const WINDOW = 2 ** 17;
/** A flush goes through every bucket, which must be few beside the window. */
const MAX_BUCKETS = WINDOW / 8;
/** Within this ratio of magnitudes the low parts lose at most 2^-42 of the smallest value, and mostly nothing. */
const MAX_SPREAD = 2 ** 30;
const PAIR_BYTES = 16;

/**
 * A faster compensated sum, for a column whose magnitudes are alike. Adding and taking off one large number splits
 * each value into a coarse part and the rest. A window's coarse parts add up without rounding, and the rests are tiny,
 * so one plain vector addition does the work of a two-sum. Each window is then added to the cells with compensation.
 */
export class SplitSums {
  private readonly space: Workspace;
  private readonly cells: Cells;
  private readonly pairs: Slab = emptySlab();
  private pending: number = 0;

  /** The cells hold a sum and its error, and nothing else. */
  constructor(space: Workspace, cells: Cells) {
    this.space = space;
    this.cells = cells;
    space.flushes.push(() => this.flush());
  }

  /** Undefined where the general way is the better or the only one. */
  open(visit: Visit, column: Column): ByBucket | undefined {
    const { space, cells, pairs } = this;
    this.flush();
    const [min, max] = [Number(column.min), Number(column.max)];
    const largest = Math.max(-min, max);
    const smallest = column.storage === "integer" ? 1 : Math.max(min, -max, column.tiniest);
    const shift = 2 ** Math.ceil(Math.log2(largest * WINDOW * 4)) * 1.5;
    const { count: buckets } = cells.state;
    if (
      !(largest <= smallest * MAX_SPREAD && shift > 0 && shift < Infinity) ||
      buckets > MAX_BUCKETS ||
      visit.rows < buckets * 16
    )
      return undefined;
    return (ids: Address, values: Address, count: number) => {
      if (!ids || cells.state.count > MAX_BUCKETS || space.kernels.allEqual(ids, count))
        return cells.add(ids, values, count);
      if (this.pending + count > WINDOW) this.flush();
      space.scratch.growZeroed(pairs, cells.state.count * PAIR_BYTES);
      space.kernels.addSplit(pairs.address, ids, values, count, shift);
      this.pending += count;
    };
  }

  private flush(): void {
    if (this.pending === 0) return;
    const { pairs, cells } = this;
    const count = Math.min(cells.state.count, pairs.bytes / PAIR_BYTES);
    cells.absorb({ cells: pairs, count }, { from: 0, to: count, map: 0 });
    this.space.kernels.fillBytes(pairs.address, 0, count * PAIR_BYTES);
    this.pending = 0;
  }
}
