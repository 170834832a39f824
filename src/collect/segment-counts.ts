import type { Address } from "../memory/kernels.js";
import { emptySlab, type Slab } from "../memory/scratch.js";
import type { Batch, Sink } from "../scan/batch.js";
import { columnOf, type Visit, type Workspace } from "../scan/workspace.js";
import type { Column } from "../segment/segment.js";
import type { BucketCollector } from "./bucket-collector.js";
import type { BucketsSpec, NumberKeys, TermKeys } from "./specs.js";

/** Clearing and folding this many terms costs about as much as translating one value. */
const TERMS_PER_VALUE = 4;

export function countsInPlace({ levels, weighted, children }: BucketsSpec): boolean {
  const [{ keys, hashed }, ...others] = levels;
  if (others.length > 0 || hashed || weighted || children.some((child) => child !== null)) return false;
  if (keys.kind !== "terms" && (keys.kind !== "numbers" || keys.field.reading === "nanos")) return false;
  return keys.missing === undefined && !keys.include && !keys.exclude;
}

/**
 * The fast way to count one key at the top of a request: by stored value, straight from the column. Terms are counted
 * in segment ordinals, in cells as narrow as the dictionary's own counts, and are then translated once each.
 */
export class SegmentCounts {
  private readonly space: Workspace;
  private readonly buckets: BucketCollector;
  private readonly local: Slab = emptySlab();
  private readonly runs: Slab = emptySlab();
  private readonly used: Address;
  private fold: (() => void) | undefined;

  constructor(space: Workspace, buckets: BucketCollector) {
    this.space = space;
    this.buckets = buckets;
    this.used = space.scratch.alloc(4);
    space.flushes.push(() => this.flush());
  }

  /** Undefined where the general way is better. */
  open(visit: Visit): Sink | undefined {
    this.flush();
    const keys = this.buckets.spec.levels[0].keys as TermKeys | NumberKeys;
    const column = columnOf(visit, keys.kind === "terms" ? keys.column : keys.field.column);
    if (!column) return undefined;
    return keys.kind === "terms" ? this.openTerms(visit, column, keys) : this.openNumbers(column, keys);
  }

  /** Adds what was counted in the last segment to the table. */
  private flush(): void {
    this.fold?.();
    this.fold = undefined;
  }

  private openNumbers(column: Column, { lowest }: NumberKeys): Sink | undefined {
    if (column.width === 8 || column.starts || column.present) return undefined;
    return this.counter(column, this.buckets.state.counts.address + Number(column.base - lowest) * 4, 4);
  }

  private openTerms(visit: Visit, column: Column, keys: TermKeys): Sink | undefined {
    const { space, local } = this;
    const { deltas, size, subset } = space.scope.maps[keys.map].parts[visit.index];
    const values = (visit.rows * column.valueCount) / visit.segment.size(column.space);
    if (subset || size === 0 || values * TERMS_PER_VALUE < size) return undefined;
    // Cell 0 takes the documents without a value.
    const { countWidth } = column.dictionary;
    space.scratch.grow(local, (size + 1) * countWidth);
    space.kernels.fillBytes(local.address, 0, (size + 1) * countWidth);
    this.fold = () => {
      space.kernels.foldCounts(
        this.buckets.state.counts.address,
        deltas,
        local.address + countWidth,
        countWidth,
        0,
        size,
      );
      space.work.terms += size;
    };
    return this.counter(column, local.address, countWidth);
  }

  private counter({ values, width, starts, maxValuesPerDoc }: Column, counts: Address, countWidth: number): Sink {
    const { space, runs, used } = this;
    const { kernels } = space;
    const { u32 } = space.arena;
    if (!starts)
      return ({ docs, first, count }) =>
        kernels.countValues(counts, countWidth, docs ? values : values + first * width, width, docs, count);
    space.scratch.grow(runs, (space.blockDocs * 2 + maxValuesPerDoc) * width);
    return ({ docs, first, count }: Batch) => {
      if (!docs) {
        const start = u32[(starts >>> 2) + first];
        kernels.countValues(
          counts,
          countWidth,
          values + start * width,
          width,
          0,
          u32[(starts >>> 2) + first + count] - start,
        );
      }
      for (let done = docs ? 0 : count; done < count; ) {
        done += kernels.copyRuns(starts, values, width, docs + done * 4, count - done, runs.address, runs.bytes, used);
        kernels.countValues(counts, countWidth, runs.address, width, 0, u32[used >>> 2] / width);
      }
    };
  }
}
