import { type Address, wordsFor } from "../../memory/kernels.js";
import type { Batcher, Sink } from "../../scan/batch.js";
import { columnOf, type Summary, type Visit, type Workspace } from "../../scan/workspace.js";
import { highestCount } from "../../segment/column-stats.js";
import { FLOAT64 } from "../../segment/layout.js";
import type { Column } from "../../segment/segment.js";
import { EXTREMES, partsFor } from "../metrics/statistics.js";
import type { CountRange } from "../segment-counts.js";
import { type Accumulate, CubeMetric } from "./cube-metric.js";
import type { Dimension, Grid } from "./dimensions.js";
import type { Needs } from "./needs.js";
import { Packer, SPARE_CELLS } from "./packer.js";

/** Adding to a cell waits for the last addition to it, so a small cube has copies of each, up to this many cells in all. */
const [COPIES, MAX_COPIED_CELLS] = [8, 2048];
const MAX_READ_COUNTS = 4096;

export interface Source {
  visit: Visit;
  grid: Grid;
}

/** The most documents that share a digit, where a small dictionary tells. */
function fullestCell({ segment }: Visit, dimension: Dimension): number {
  if (dimension.kind !== "column") return Infinity;
  const { storage, present, space } = dimension.column;
  if (storage !== "terms" || present || dimension.size > MAX_READ_COUNTS) return segment.size(space);
  return highestCount(segment, dimension.name);
}

/**
 * Sums up documents by every combination of the stored values that some aggregations tell apart, in one pass over the
 * columns where they lie. The cells then go through the aggregations in place of the documents, so that keys are
 * tested and translated, and each level is added to, once for a cell.
 */
export class Cube {
  private readonly space: Workspace;
  private readonly needs: Needs;
  private readonly copies: number;
  private readonly size: number;
  private readonly counts: Address;
  private readonly packer: Packer;
  private readonly metrics: CubeMetric[];
  private source: Source;

  /** It takes `space` over. `counted` says that dictionaries have all the counts that are needed. */
  constructor(space: Workspace, source: Source, { needs, counted }: { needs: Needs; counted: boolean }) {
    const { grid } = source;
    // An extreme is seldom stored, so nothing waits for it.
    const adds = !counted || needs.metrics.some(({ outputs }) => partsFor(outputs, false) & ~EXTREMES);
    const room = adds ? Math.min(COPIES, space.blockDocs, MAX_COPIED_CELLS / grid.size) : 1;
    this.space = space;
    this.needs = needs;
    this.source = source;
    this.copies = 2 ** Math.floor(Math.log2(Math.max(1, room)));
    this.size = grid.size * this.copies;
    this.counts = counted ? 0 : space.scratch.filled((this.size + SPARE_CELLS) * 4);
    this.packer = new Packer(space, grid, this.copies);
    this.metrics = needs.metrics.map((spec) => new CubeMetric(space, spec, this.size + SPARE_CELLS));
  }

  /** Takes in a segment whose cells mean what those of the first did. */
  open(source: Source): CountRange {
    const { space, copies } = this;
    const { kernels, blockDocs, work } = space;
    const { visit, grid } = source;
    const fullest = (): number => Math.min(...grid.dimensions.map((each) => fullestCell(visit, each)));
    const { metrics } = this;
    const takesBytes =
      metrics.length > 0 && metrics.every((metric) => metric.addsOnlyTwins(visit, { copies, size: grid.size }));
    const { idWidth, cellsOf } = this.packer.open(visit, grid, takesBytes);
    let { counts } = this;
    this.source = source;
    const accumulators = metrics.map((metric): Accumulate => {
      const { add, isCounting } = metric.open(visit, { idWidth, copies, size: grid.size, fullest, counts });
      if (isCounting) counts = 0;
      return add;
    });
    if (counts) accumulators.push((ids, _first, count) => kernels.countValues(counts, 4, ids, idWidth, 0, count));

    return ({ bits, from, to }) => {
      const hits = bits ? kernels.countBits(bits, from, to) : to - from;
      work.documents += hits;
      if (hits === 0) return;
      for (let first = from; first < to; first += blockDocs) {
        const count = Math.min(blockDocs, to - first);
        const ids = cellsOf(hits < to - from ? bits : 0, first, count);
        for (let i = 0; i < accumulators.length; i++) accumulators[i](ids, first, count);
      }
    };
  }

  /** Sends the cells that have documents to a sink, as the documents of a segment of their own, and frees them. */
  finish(open: (visit: Visit) => Sink, batcher: Batcher): void {
    const { space, size, counts } = this;
    const { documents } = space.work;
    for (const metric of this.metrics) metric.flush();
    const sink = open(this.summarised(this.source));
    batcher.feed({ bits: counts && this.nonZero(counts), from: 0, to: size }, sink);
    space.work.documents = documents;
    space.scratch.dispose();
  }

  /** A bit for each cell whose word is not 0. */
  private nonZero(words: Address): Address {
    const bits = this.space.scratch.alloc(wordsFor(this.size) * 8);
    this.space.kernels.rangeBits(words, 4, this.size, 1, 2 ** 32 - 2, bits);
    return bits;
  }

  private summarised({ visit, grid: { dimensions } }: Source): Visit {
    const { space, size, needs } = this;
    const columns = new Map<string, Column>();
    const summary: Summary = { counts: this.counts, bits: new Map(), arrays: new Map() };
    const digits = dimensions.map(({ stride, size: base }) => {
      const out = space.scratch.alloc(size * 4);
      space.kernels.cellDigits(size, stride, base, out);
      return out;
    });
    for (const [i, dimension] of dimensions.entries()) {
      if (dimension.kind === "bits") summary.bits.set(dimension.bits, this.nonZero(digits[i]));
      if (dimension.kind === "intervals") {
        // The start of a stretch stands in for all of its values.
        const starts = space.scratch.copy(Float64Array.of(-Infinity, ...dimension.bounds));
        const standIns = space.scratch.alloc(size * 8);
        space.kernels.readDoubles(starts, FLOAT64, digits[i], 0, size, 0, standIns);
        summary.arrays.set(dimension.spec, standIns);
      }
      if (dimension.kind !== "pieces") continue;
      space.kernels.readOrds(digits[i], 4, 0, 0, size, dimension.lowest, digits[i]);
      summary.arrays.set(dimension.spec, digits[i]);
    }
    for (const [i, spec] of needs.metrics.entries()) {
      const column = columnOf(visit, spec.field.column) as Column;
      columns.set(spec.field.column, { ...column, present: summary.bits.get(column.present) ?? 0 });
      summary.arrays.set(spec, this.metrics[i].cells.state.cells.address);
    }
    for (const [i, dimension] of dimensions.entries()) {
      if (dimension.kind !== "column") continue;
      const { name, column } = dimension;
      const mayLackTerm = column.storage === "terms" && (column.present !== 0 || !this.counts);
      const present = mayLackTerm ? this.nonZero(digits[i]) : (summary.bits.get(column.present) ?? 0);
      columns.set(name, { ...column, values: digits[i], width: 4, encoding: 4, zones: 0, present });
    }
    // The cells come in the order of their terms, which makes it worth unpacking the OrdinalMap.
    return { index: visit.index, segment: visit.segment.withColumns(columns), rows: size * 2, summary };
  }
}
