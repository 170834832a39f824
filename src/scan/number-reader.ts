import type { Reading } from "../mapping/field.js";
import type { Address } from "../memory/kernels.js";
import { FLOAT64 } from "../segment/layout.js";
import type { Column } from "../segment/segment.js";
import { type Batch, type Emit, parentsAt, type Sink } from "./batch.js";
import { ValueWalker } from "./value-walker.js";
import { columnOf, type Visit, type Workspace } from "./workspace.js";

/** A numeric field, as kernels read it. */
export interface NumberSpec {
  column: string;
  reading: Reading;
}

/** Reads the values at some positions into a buffer, or returns where they already lie. */
export type Read = (positions: Address, first: number, count: number) => Address;

/** Takes values with their buckets, which are 0 when all are in bucket 0. */
export type ByBucket = (buckets: Address, values: Address, count: number) => void;

export function isSafe({ min, max }: Column): boolean {
  return min >= Number.MIN_SAFE_INTEGER && max <= Number.MAX_SAFE_INTEGER;
}

/** Decodes a numeric column, a block at a time. */
export class NumberReader {
  private readonly space: Workspace;
  private readonly spec: NumberSpec;
  private readonly walker: ValueWalker;
  private readonly out: Address;
  private buckets: Address = 0;

  constructor(space: Workspace, spec: NumberSpec) {
    this.space = space;
    this.spec = spec;
    this.walker = new ValueWalker(space);
    this.out = space.buffer(8);
  }

  /** Integers as they are stored, or in milliseconds for nanoseconds. */
  integers({ values, width, base }: Column): Read {
    const { out } = this;
    const { kernels } = this.space;
    const nanos = this.spec.reading === "nanos";
    return (positions, first, count) => {
      kernels.readKeys(values, width, positions, first, count, base, out);
      if (nanos) kernels.nanosToMillis(out, count);
      return out;
    };
  }

  doubles(column: Column): Read {
    const { out } = this;
    const { kernels } = this.space;
    const { values, encoding } = column;
    if (column.storage === "integer" && (encoding === 8 || this.spec.reading !== "plain" || !isSafe(column))) {
      const integers = this.integers(column);
      const unsigned = this.spec.reading === "unsigned";
      return (positions, first, count) => {
        kernels.keysToDoubles(integers(positions, first, count), count, unsigned, out);
        return out;
      };
    }
    const base = Number(column.base);
    return (positions, first, count) => {
      if (encoding === FLOAT64 && !positions) return values + first * 8;
      kernels.readDoubles(values, encoding, positions, first, count, base, out);
      return out;
    };
  }

  /** Doubles as integers that order the same way. */
  sortableDoubles(column: Column): Read {
    const doubles = this.doubles(column);
    return (positions, first, count) => {
      this.space.kernels.doublesToKeys(doubles(positions, first, count), count, this.out);
      return this.out;
    };
  }

  /** Emits each batch's values as `reader` reads them, and the 8 bytes of `missing` for a document with none. */
  open(visit: Visit, reader: (column: Column) => Read, emit: Emit, missing?: bigint): Sink {
    const { walker, out } = this;
    const column = columnOf(visit, this.spec.column);
    const read = column && reader(column);
    return (batch) => {
      if (read)
        walker.walk(column, batch, (positions, first, rows, count) => emit(read(positions, first, count), rows, count));
      if (missing === undefined) return;
      walker.walkAbsent(column, batch, (rows, count) => {
        this.space.kernels.fill64(out, missing, count);
        emit(out, rows, count);
      });
    };
  }

  openDoubles(visit: Visit, emit: Emit, missing?: number): Sink {
    const bits = missing === undefined ? undefined : new BigInt64Array(Float64Array.of(missing).buffer)[0];
    return this.open(visit, (column) => this.doubles(column), emit, bits);
  }

  /** As `openDoubles`, with each value's bucket in place of its row. */
  openByBucket(visit: Visit, missing: number | undefined, take: ByBucket): Sink {
    return this.byBucket(take, (emit) => this.openDoubles(visit, emit, missing));
  }

  byBucket(take: ByBucket, open: (emit: Emit) => Sink): Sink {
    this.buckets ||= this.space.buffer(4);
    let current: Batch;
    const read = open((values, rows, count) =>
      take(parentsAt(this.space, current, rows, count, this.buckets), values, count),
    );
    return (batch) => {
      current = batch;
      read(batch);
    };
  }
}
