import { temporary } from "../../segment/build-memory.js";

/** A cell of a table, which may spell anything. */
export const CELL = 0;
export const NULL = 1;
/** A JSON string. */
export const STRING = 2;
/** A JSON number, true or false. */
export const LITERAL = 3;

/** Where the values of a column lie in a piece's bytes. */
export class Cells {
  count: number = 0;
  /** The start, end, kind and row of each. */
  data: Int32Array;

  constructor(expected: number = 4) {
    this.data = temporary(Int32Array, expected * 4);
  }

  push(start: number, end: number, kind: number, row: number): void {
    const at = this.count++ * 4;
    if (at === this.data.length) this.grow();
    const { data } = this;
    data[at] = start;
    data[at + 1] = end;
    data[at + 2] = kind;
    data[at + 3] = row;
  }

  /** Drops the cells of `row` and later ones. */
  truncate(row: number): void {
    while (this.count > 0 && this.data[this.count * 4 - 1] >= row) this.count--;
  }

  /** The row of each cell, or null when each of the rows has one. */
  docs(rows: number): Uint32Array | null {
    const { data, count } = this;
    let same = 0;
    while (same < count && data[same * 4 + 3] === same) same++;
    if (same === count && count === rows) return null;
    const docs = temporary(Uint32Array, count);
    for (let i = 0; i < count; i++) docs[i] = data[i * 4 + 3];
    return docs;
  }

  private grow(): void {
    const larger = temporary(Int32Array, this.data.length * 2);
    larger.set(this.data);
    this.data = larger;
  }
}
