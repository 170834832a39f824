import { sumOf } from "../../memory/arrays.js";
import { type Address, wordsFor } from "../../memory/kernels.js";
import { Batcher, type DocRange, type Sink } from "../../scan/batch.js";
import { columnOf, type Summary, type Visit, type Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import { pieceKeyReader } from "../keys/interval-keys.js";
import { EXTREMES, partsFor } from "../metrics/statistics.js";
import { type Accumulate, CubeMetric, isSummable, type Shape } from "./cube-metric.js";
import { type Dimension, dimensionsOf } from "./dimensions.js";
import type { Needs } from "./needs.js";

/** Documents that are not hits go to this many cells past the last. */
const SPARE_CELLS = 8;
const MAX_PACKED_CELLS = 2 ** 16 - SPARE_CELLS;
/** For a single column, whose stored values are the ids. */
const MAX_CELLS = 2 ** 20;
/** Adding to a cell waits for the last addition to it, so a small cube has copies of each, up to this many cells in all. */
const [COPIES, MAX_COPIED_CELLS] = [8, 2048];
/** More cells miss the first-level cache, and those misses hold up the columns' own, unless the columns are read ahead. */
const CACHED_CELLS = 2048;
const MAX_READ_COUNTS = 4096;
/** Below this share of hits, listing them costs less than going through every document. */
const MIN_HIT_SHARE = 0.2;

/** Adds a dimension's digits to a block of ids. */
type Pack = (ids: Address, first: number, count: number) => void;

export interface CubeOptions {
  needs: Needs;
  /** Whether the dictionary's counts stand in for all that would be counted. */
  counted: boolean;
  /** The share of the segment that is still to be collected. */
  left: number;
}

function cellsOf(dimensions: readonly Dimension[]): number {
  return dimensions.reduce((product, { size }) => product * size, 1);
}

/** The most documents that share a digit, where a small dictionary tells. */
function fullestCell({ segment }: Visit, dimension: Dimension): number {
  if (dimension.kind !== "column") return Infinity;
  const { storage, present, dictionary, space } = dimension.column;
  if (storage !== "terms" || present || dimension.size > MAX_READ_COUNTS) return segment.size(space);
  const counts = segment.unsigned(dictionary.counts, dictionary.countWidth, dictionary.size);
  let most = 0;
  for (let ord = 0; ord < counts.length; ord++) most = Math.max(most, counts[ord]);
  return most;
}

/**
 * Sums up a segment's documents by every combination of the stored values that some aggregations tell apart, in one
 * pass over the columns where they lie. The cells then go through the aggregations in place of the documents, so that
 * keys are tested and translated, and each level is added to, once for a cell.
 */
export class Cube {
  private readonly space: Workspace;
  private readonly visit: Visit;
  private readonly needs: Needs;
  private readonly dimensions: (Dimension & { stride: number })[];
  private readonly size: number;
  private readonly counts: Address;
  private readonly metrics: CubeMetric[] = [];
  private readonly accumulators: Accumulate[];
  private readonly prefetched: Column[];
  private readonly idsOf: (bits: Address, first: number, count: number) => Address;

  /** Undefined where the documents are better collected one by one. `space` has to be the cube's own. */
  static open(space: Workspace, visit: Visit, options: CubeOptions): Cube | undefined {
    const { needs, left } = options;
    const { cubeRows } = space.scope;
    if (cubeRows > 0 && visit.rows < visit.segment.maxDoc * MIN_HIT_SHARE) return undefined;
    const dimensions = dimensionsOf(space, visit, needs);
    if (!dimensions?.length || !needs.metrics.every((spec) => isSummable(visit, spec))) return undefined;
    const size = cellsOf(dimensions);
    const inPlace = dimensions.length === 1 && dimensions[0].kind === "column" && needs.metrics.length > 0;
    if (size > (inPlace ? MAX_CELLS : MAX_PACKED_CELLS)) return undefined;
    return visit.rows * left >= (size + MAX_COPIED_CELLS * 2) * cubeRows
      ? new Cube(space, visit, { ...options, dimensions, size })
      : undefined;
  }

  private constructor(
    space: Workspace,
    visit: Visit,
    { needs, counted, dimensions, size }: CubeOptions & { dimensions: Dimension[]; size: number },
  ) {
    const { kernels } = space;
    // An extreme is seldom stored, so nothing waits for it.
    const adds = !counted || needs.metrics.some(({ outputs }) => partsFor(outputs, false) & ~EXTREMES);
    const room = adds ? Math.min(COPIES, space.blockDocs, MAX_COPIED_CELLS / size) : 1;
    const copies = 2 ** Math.floor(Math.log2(Math.max(1, room)));
    this.space = space;
    this.visit = visit;
    this.needs = needs;
    this.dimensions = dimensions.map((dimension, i) => ({ ...dimension, stride: cellsOf(dimensions.slice(i + 1)) }));
    this.size = size * copies;
    const shape: Shape = {
      cells: this.size + SPARE_CELLS,
      idWidth: size > MAX_PACKED_CELLS ? 4 : 2,
      copies,
      fullest: needs.metrics.length > 0 ? Math.min(...dimensions.map((each) => fullestCell(visit, each))) : Infinity,
    };
    this.counts = counted ? 0 : space.scratch.filled(shape.cells * 4);
    let counts = this.counts;
    for (const spec of needs.metrics) {
      const metric = new CubeMetric(space, visit, { spec, shape, counts });
      this.metrics.push(metric);
      if (metric.counts) counts = 0;
    }
    this.accumulators = this.metrics.map(({ add }) => add);
    if (counts)
      this.accumulators.push((ids, _first, count) => kernels.countValues(counts, 4, ids, shape.idWidth, 0, count));
    this.idsOf = this.packer(shape);
    const read = [
      ...dimensions.flatMap((each) => (each.kind === "column" ? each.column : [])),
      ...needs.metrics.map(({ field }) => columnOf(visit, field.column) as Column),
    ];
    this.prefetched = this.size > CACHED_CELLS && needs.metrics.length > 0 ? [...new Set(read)] : [];
  }

  add({ bits, from, to }: DocRange): void {
    const { kernels, blockDocs, work } = this.space;
    const hits = bits ? kernels.countBits(bits, from, to) : to - from;
    work.documents += hits;
    if (hits === 0) return;
    for (const { values, width } of this.prefetched) kernels.prefetch(values + from * width, (to - from) * width);
    for (let first = from; first < to; first += blockDocs) {
      const count = Math.min(blockDocs, to - first);
      const ids = this.idsOf(hits < to - from ? bits : 0, first, count);
      for (const accumulate of this.accumulators) accumulate(ids, first, count);
    }
  }

  /** Sends the cells that have documents to a sink, as the documents of a segment of their own. */
  finish(open: (visit: Visit) => Sink): void {
    const { space, size, counts } = this;
    const { documents } = space.work;
    for (const metric of this.metrics) metric.flush();
    const sink = open(this.summarised());
    new Batcher(space).feed({ bits: counts && this.nonZero(counts), from: 0, to: size }, sink);
    space.work.documents = documents;
  }

  private packer({ idWidth, copies }: Shape): Cube["idsOf"] {
    const { space, size, dimensions } = this;
    const { kernels, blockDocs } = space;
    const out = space.buffer(idWidth);
    const [only] = dimensions;
    let unmasked: (first: number, count: number) => Address;
    if (dimensions.length === 1 && copies === 1 && only.kind === "column" && only.column.width === idWidth) {
      unmasked = (first) => only.column.values + first * idWidth;
    } else {
      const turns = space.buffer(2);
      // Ids wrap round at 16 bits, so the lowest digits can be taken off before the digits are added.
      const lowest = -sumOf(dimensions, (each) => (each.kind === "pieces" ? each.lowest * each.stride : 0)) & 0xffff;
      kernels.fill32(turns, lowest * 0x10001, Math.ceil(blockDocs / 2));
      if (copies > 1)
        space.temporarily(blockDocs * 4, (copy) => {
          kernels.cellDigits(blockDocs, 1, copies, copy);
          kernels.packDigits(turns, copy, 4, blockDocs, size / copies, turns);
        });
      const packs = dimensions.map((dimension) => this.packOf(dimension, out));
      unmasked = (first, count) => {
        for (let i = 0; i < packs.length; i++) packs[i](i === 0 ? turns : out, first, count);
        return out;
      };
    }
    return (bits, first, count) => {
      const ids = unmasked(first, count);
      if (!bits) return ids;
      kernels.maskIds(ids, idWidth, bits, first, count, size, out);
      return out;
    };
  }

  private packOf(dimension: Dimension & { stride: number }, out: Address): Pack {
    const { kernels } = this.space;
    const { stride } = dimension;
    if (dimension.kind === "bits")
      return (ids, first, count) => kernels.packBits(ids, dimension.bits, first, count, stride, out);
    if (dimension.kind === "column") {
      const { values, width } = dimension.column;
      return (ids, first, count) => kernels.packDigits(ids, values + first * width, width, count, stride, out);
    }
    let before: Address = 0;
    const read = pieceKeyReader(this.space, dimension.spec).open(this.visit, (keys, _rows, count) =>
      kernels.packDigits(before, keys, 4, count, stride, out),
    );
    return (ids, first, count) => {
      before = ids;
      read({ docs: 0, first, parents: 0, count });
    };
  }

  /** A bit for each cell whose word is not 0. */
  private nonZero(words: Address): Address {
    const bits = this.space.scratch.alloc(wordsFor(this.size) * 8);
    this.space.kernels.rangeBits(words, 4, this.size, 1, 2 ** 32 - 2, bits);
    return bits;
  }

  private summarised(): Visit {
    const { space, size, visit, needs } = this;
    const columns = new Map<string, Column>();
    const summary: Summary = { counts: this.counts, bits: new Map(), arrays: new Map() };
    const digits = this.dimensions.map(({ stride, size: base }) => {
      const out = space.scratch.alloc(size * 4);
      space.kernels.cellDigits(size, stride, base, out);
      return out;
    });
    for (const [i, dimension] of this.dimensions.entries()) {
      if (dimension.kind === "bits") summary.bits.set(dimension.bits, this.nonZero(digits[i]));
      if (dimension.kind !== "pieces") continue;
      space.kernels.readOrds(digits[i], 4, 0, 0, size, dimension.lowest, digits[i]);
      summary.arrays.set(dimension.spec, digits[i]);
    }
    for (const [i, spec] of needs.metrics.entries()) {
      const column = columnOf(visit, spec.field.column) as Column;
      columns.set(spec.field.column, { ...column, present: summary.bits.get(column.present) ?? 0 });
      summary.arrays.set(spec, this.metrics[i].cells.state.cells.address);
    }
    for (const [i, dimension] of this.dimensions.entries()) {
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
