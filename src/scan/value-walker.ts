import type { Address } from "../memory/kernels.js";
import type { Column } from "../segment/segment.js";
import { type Batch, docsAt, RowFinder } from "./batch.js";
import type { Workspace } from "./workspace.js";

/** Takes the positions of values in a column: listed, or from `first` on. `rows` is as for `Emit`. */
export type OnPositions = (positions: Address, first: number, rows: Address, count: number) => void;

/** Finds where a batch's values lie in a column, whatever its shape, a block at a time. */
export class ValueWalker {
  private readonly space: Workspace;
  private readonly finder: RowFinder;
  private readonly positions: Address;
  private readonly cursor: Address;

  constructor(space: Workspace) {
    this.space = space;
    this.finder = new RowFinder(space);
    this.positions = space.buffer(4);
    this.cursor = space.scratch.alloc(8);
  }

  walk(column: Column, batch: Batch, found: OnPositions): void {
    if (column.starts) {
      this.expand(column, batch, found);
      return;
    }
    const { finder } = this;
    const count = column.present ? finder.find(batch, column.present, true) : batch.count;
    if (count === batch.count) found(batch.docs, batch.first, 0, count);
    else if (count > 0) found(docsAt(this.space, batch, finder.rows, count, this.positions), 0, finder.rows, count);
  }

  /** The rows whose documents have no value. */
  walkAbsent(column: Column | undefined, batch: Batch, found: (rows: Address, count: number) => void): void {
    if (column && !column.present) return;
    const count = column ? this.finder.find(batch, column.present, false) : batch.count;
    if (count > 0) found(count === batch.count ? 0 : this.finder.rows, count);
  }

  private expand({ starts }: Column, { docs, first, count }: Batch, found: OnPositions): void {
    const { space, cursor, positions } = this;
    const { rows } = this.finder;
    const { u32 } = space.arena;
    u32[cursor >>> 2] = u32[(cursor >>> 2) + 1] = 0;
    // Consecutive documents have consecutive values, which read faster than a list.
    let next = docs ? 0 : u32[(starts >>> 2) + first];
    while (u32[cursor >>> 2] < count) {
      space.checkCancelled();
      const values = space.kernels.expandRows(starts, docs, first, count, cursor, rows, positions, space.blockDocs);
      if (values > 0) found(docs ? positions : 0, next, rows, values);
      next += values;
    }
  }
}
