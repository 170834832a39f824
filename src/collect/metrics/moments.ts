import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Scratch, type Slab } from "../../memory/scratch.js";
import { parentsAt, type Sink } from "../../scan/batch.js";
import { type ByBucket, isSafe, NumberReader } from "../../scan/number-reader.js";
import { ValueWalker } from "../../scan/value-walker.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import type { Column } from "../../segment/segment.js";
import {
  type Collector,
  type Mapping,
  type MaskedSink,
  type Measure,
  measureEach,
  metricResult,
} from "../collector.js";
import type { MetricResult } from "../results.js";
import type { MomentsSpec } from "../specs.js";
import { FixedPointSums, fixedDoubles } from "./fixed-point.js";
import { MaskedMoments } from "./masked-moments.js";
import { COUNT, cellWidth, partOf, partsFor, SUM, SUM_ERROR, statistic } from "./statistics.js";

/** A flush of fixed-point sums goes through every bucket, which must be few beside the rows. */
const ROWS_PER_SUMMED_BUCKET = 8;

/** Whether each document has at most one value for a metric, which a double holds as it is. */
export function readsInPlace(visit: Visit, { field, missing }: MomentsSpec): boolean {
  const column = columnOf(visit, field.column);
  if (!column || column.starts || (column.present && missing !== undefined)) return false;
  return column.storage !== "integer" || (field.reading === "plain" && isSafe(column));
}

export interface CellsState {
  cells: Slab;
  count: number;
}

/** For each bucket, a cell of running sums, counts and extremes. */
export class Cells {
  readonly state: CellsState;
  readonly parts: number;
  private readonly store: Scratch;
  private readonly bytes: number;

  constructor(store: Scratch, parts: number, state?: CellsState) {
    this.store = store;
    this.parts = parts;
    this.bytes = cellWidth(parts) * 8;
    this.state = state ?? { cells: emptySlab(), count: 0 };
  }

  reserve(count: number): void {
    const { state, store, bytes } = this;
    if (count <= state.count) return;
    store.grow(state.cells, count * bytes);
    store.kernels.clearMoments(state.cells.address + state.count * bytes, this.parts, count - state.count);
    state.count = count;
  }

  add(ids: Address, values: Address, count: number): void {
    this.store.kernels.addMoments(this.state.cells.address, this.parts, ids, values, count);
  }

  addTo(id: number, values: Address, count: number): void {
    this.store.kernels.addMoments(this.state.cells.address + id * this.bytes, this.parts, 0, values, count);
  }

  /** For cells of sums and counts alone, and integers of up to 4 bytes whose total fits 63 bits. */
  addStoredTo(id: number, { values, width, base }: Column, first: number, count: number): void {
    const cell = this.state.cells.address + id * this.bytes;
    this.store.kernels.addStoredToOne(cell, this.parts, values + first * width, width, count, base);
  }

  /** Adds cells of the same parts: those that `picks` lists, or else those from `first` on. */
  addCells(
    ids: Address,
    source: Address,
    { picks, first, count }: { picks: Address; first: number; count: number },
  ): void {
    const start = picks ? source : source + first * this.bytes;
    this.store.kernels.absorbMoments(this.state.cells.address, this.parts, start, picks, count, ids);
  }

  absorb({ cells }: CellsState, { from, to, map }: Mapping): void {
    this.addCells(map, cells.address, { picks: 0, first: from, count: to - from });
  }

  /** A statistic, as a function of the bucket's id. */
  reader(name: string, sigma?: number): (id: number) => number {
    const value = statistic(name, { parts: this.parts, doubles: this.store.arena.f64, sigma });
    const first = this.state.cells.address >>> 3;
    const width = this.bytes >>> 3;
    return (id) => value(first + id * width);
  }
}

/** `perDocument` divides by the parent bucket's count: the mean of a field that every document has once. */
export type MeanSpec = MomentsSpec & { perDocument?: boolean };

/** Sums, counts, extremes and what follows from them. */
export class MomentsCollector implements Collector<CellsState> {
  readonly state: CellsState;
  private readonly space: Workspace;
  parent?: Collector;
  private readonly spec: MeanSpec;
  private readonly cells: Cells;
  private sums: FixedPointSums | undefined;
  private reader: NumberReader | undefined;
  private summed: { walker: ValueWalker; ids: Address } | undefined;
  private masked: MaskedMoments | undefined;
  private divisors: Address = 0;

  constructor(space: Workspace, spec: MomentsSpec, state?: CellsState) {
    this.space = space;
    this.spec = spec;
    this.cells = new Cells(space.store, partsFor(spec.outputs, spec.exact), state);
    this.state = this.cells.state;
  }

  reserve(parents: number): void {
    this.cells.reserve(parents);
  }

  open(visit: Visit): Sink {
    const { cells, spec, space } = this;
    const summed = visit.summary?.arrays.get(spec);
    if (summed) return this.openSummed(columnOf(visit, spec.field.column) as Column, summed);
    this.reader ??= new NumberReader(space, spec.field);
    const { reader } = this;
    const add = cells.add.bind(cells);
    // Counting reads no value, so it works on any field.
    if (cells.parts === COUNT)
      return reader.byBucket(add, (emit) =>
        reader.open(visit, () => () => 0, emit, spec.missing === undefined ? undefined : 0n),
      );
    const column = columnOf(visit, spec.field.column);
    const isPlain = column && spec.missing === undefined && spec.field.reading === "plain";
    const sink = reader.openByBucket(visit, spec.missing, (isPlain ? this.openSums(visit, column) : undefined) ?? add);
    const isRounded = column?.storage === "integer" && spec.field.reading !== "nanos" && !isSafe(column);
    if (!(cells.parts & SUM_ERROR) || (!isRounded && spec.missingKey === undefined)) return sink;
    const unsigned = spec.field.reading === "unsigned";
    const addErrors = reader.byBucket(
      (ids, keys, count) =>
        space.kernels.addLongErrors(cells.state.cells.address, cells.parts, ids, keys, unsigned, count),
      (emit) => reader.open(visit, (of) => reader.integers(of), emit, spec.missingKey),
    );
    return (batch) => {
      sink(batch);
      addErrors(batch);
    };
  }

  openMasked(visit: Visit): MaskedSink | undefined {
    if (!readsInPlace(visit, this.spec)) return undefined;
    this.masked ??= new MaskedMoments(this.space, this.spec.field, this.cells);
    return this.masked.open(visit);
  }

  absorb(source: CellsState, mapping: Mapping): void {
    this.cells.absorb(source, mapping);
  }

  weight(): number {
    return this.state.count * 2;
  }

  measure({ output }: Measure, ids: Address, count: number, out: Address): void {
    const { space, spec } = this;
    const { parts } = this.cells;
    const { cells } = this.state;
    const name = spec.outputs[output];
    const part = partOf(name === "avg" ? "sum" : name);
    if (part) space.kernels.readPart(cells.address, parts, part, ids, count, out);
    else measureEach(space, ids, count, out, this.cells.reader(name, spec.sigma));
    if (name !== "avg" && !spec.perDocument) return;
    this.divisors ||= space.buffer(8);
    if (spec.perDocument) this.parent?.measure({ path: [], output: -1 }, ids, count, this.divisors);
    else space.kernels.readPart(cells.address, parts, COUNT, ids, count, this.divisors);
    space.kernels.divideDoubles(out, this.divisors, count);
  }

  result(ids: Address, count: number): MetricResult {
    const empty = new Cells(this.space.scratch, this.cells.parts);
    empty.reserve(1);
    return metricResult(
      this.space,
      this,
      { ids, count },
      this.spec.outputs.map((name) => (this.spec.perDocument ? NaN : empty.reader(name, this.spec.sigma)(0))),
    );
  }

  /** Undefined where adding to the cells is the better or the only way. */
  private openSums({ rows }: Visit, column: Column): ByBucket | undefined {
    const { space, cells } = this;
    const form = (cells.parts & ~COUNT) === (SUM | SUM_ERROR) ? fixedDoubles(column) : undefined;
    const window = 2 ** (form?.countBits ?? 0);
    const maxBuckets = Math.min(window, rows) / ROWS_PER_SUMMED_BUCKET;
    if (!form || cells.state.count > maxBuckets) return undefined;
    if (!this.sums) {
      this.sums = new FixedPointSums(space, cells);
      space.flushes.push(() => this.sums?.flush());
    }
    const add = this.sums.open({ form, window, idWidth: 4 });
    return (ids, values, count) => {
      if (!ids || cells.state.count > maxBuckets || space.kernels.allEqual(ids, count)) cells.add(ids, values, count);
      else add(ids, values, count);
    };
  }

  /** For rows that stand for many documents, whose moments lie in `source`. */
  private openSummed(column: Column, source: Address): Sink {
    const { space, cells } = this;
    this.summed ??= { walker: new ValueWalker(space), ids: space.buffer(4) };
    const { walker, ids } = this.summed;
    return (batch) =>
      walker.walk(column, batch, (picks, first, rows, count) => {
        if (!batch.parents) space.kernels.fill32(ids, 0, count);
        cells.addCells(parentsAt(space, batch, rows, count, ids) || ids, source, { picks, first, count });
      });
  }
}
