import { type Address, wordsFor } from "../memory/kernels.js";
import { emptySlab, type Slab } from "../memory/scratch.js";
import { Batcher, type DocRange, LONG_BLOCKS, type Sink } from "../scan/batch.js";
import { columnOf, type Visit, type Workspace } from "../scan/workspace.js";
import type { Column } from "../segment/segment.js";
import { type BucketsSpec, type NumberKeys, onlyLevel, type TermKeys } from "./specs.js";

/** Clearing and folding this many terms costs about as much as translating one value; or this many, by a bitset. */
const [TERMS_PER_VALUE, SPREAD_TERMS_PER_VALUE] = [4, 96];

export function countsInPlace(spec: BucketsSpec): boolean {
  const level = onlyLevel(spec);
  if (!level || level.hashed) return false;
  const { keys } = level;
  if (keys.kind !== "terms" && (keys.kind !== "numbers" || keys.field.reading === "nanos")) return false;
  return keys.missing === undefined && !keys.include && !keys.exclude;
}

/** Counts by a segment's ordinals, in cells as narrow as its dictionary's own. Cell 0 takes the documents without a value. */
export interface LocalCounts {
  segment: number;
  counts: Slab;
}

export type CountRange = (range: DocRange) => void;

/**
 * The fast way to count one key at the top of a request: by stored value, straight from the column. Terms are counted
 * in segment ordinals, and the merge translates each of them once.
 */
export class SegmentCounts {
  private readonly space: Workspace;
  private readonly locals: LocalCounts[];
  private readonly runs: Slab = emptySlab();
  private readonly used: Address;
  private readonly batcher: Batcher;

  constructor(space: Workspace, locals: LocalCounts[]) {
    this.space = space;
    this.locals = locals;
    this.batcher = new Batcher(space, LONG_BLOCKS);
    this.used = space.scratch.alloc(4);
  }

  /** Counts straight into a table's cells. Undefined where the general way is needed. */
  openNumbers(visit: Visit, { field, lowest }: NumberKeys, cells: Address): CountRange | undefined {
    const column = columnOf(visit, field.column);
    if (!column || column.width === 8 || column.starts || column.present) return undefined;
    return this.counter(column, cells + Number(column.base - lowest) * 4, 4);
  }

  /** Undefined where the rows are too few for it, unless it is to be done `always`. */
  openTerms(visit: Visit, keys: Pick<TermKeys, "column" | "map">, always: boolean): CountRange | undefined {
    const { space, locals } = this;
    const column = columnOf(visit, keys.column);
    const { size, subset, members } = space.scope.maps[keys.map].parts[visit.index];
    if (!column || subset || size === 0) return undefined;
    const values = (visit.rows * column.valueCount) / visit.segment.size(column.space);
    if (!always && values * (members ? SPREAD_TERMS_PER_VALUE : TERMS_PER_VALUE) < size) return undefined;
    const { countWidth } = column.dictionary;
    let local = locals.find(({ segment }) => segment === visit.index);
    if (!local) {
      const bytes = (size + 1) * countWidth;
      local = { segment: visit.index, counts: { address: space.store.filled(bytes), bytes } };
      locals.push(local);
    }
    return this.counter(column, local.counts.address, countWidth);
  }

  private counter({ values, width, starts, maxValuesPerDoc }: Column, counts: Address, countWidth: number): CountRange {
    const { space, runs, used, batcher } = this;
    const { kernels } = space;
    const { u32 } = space.arena;
    if (!starts) {
      const count: Sink = ({ docs, first, count: rows }) =>
        kernels.countValues(counts, countWidth, docs ? values : values + first * width, width, docs, rows);
      return (range) => batcher.feed(range, count);
    }
    const capacity = space.blockDocs * 4;
    return ({ bits, from, to, wanted = true }) => {
      const [start, end] = [u32[(starts >>> 2) + from], u32[(starts >>> 2) + to]];
      space.work.documents +=
        bits && wanted ? kernels.countBits(bits, from, to) : to - from - (bits && kernels.countBits(bits, from, to));
      if (!bits) kernels.countValues(counts, countWidth, values + start * width, width, 0, end - start);
      else space.scratch.grow(runs, capacity + Math.min(end - start, maxValuesPerDoc * 64) * width);
      for (let turn = 0; bits && turn < wordsFor(to - from); ) {
        turn = kernels.copyRuns(starts, values, width, bits, wanted, from, to, turn, runs.address, capacity, used);
        kernels.countValues(counts, countWidth, runs.address, width, 0, u32[used >>> 2] / width);
      }
    };
  }
}
