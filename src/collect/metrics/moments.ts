import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import type { Sink } from "../../scan/batch.js";
import { isSafe, NumberReader } from "../../scan/number-reader.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import { type Collector, type Mapping, type Measure, measureEach, metricResult } from "../collector.js";
import type { MetricResult } from "../results.js";
import type { MomentsSpec } from "../specs.js";
import { SplitSums } from "./split-sums.js";
import { COUNT, cellWidth, partsFor, SUM_ERROR, statistic } from "./statistics.js";

export interface CellsState {
  cells: Slab;
  count: number;
}

/** For each bucket, a cell of running sums, counts and extremes. */
export class Cells {
  readonly state: CellsState;
  readonly parts: number;
  private readonly space: Workspace;
  private readonly bytes: number;

  constructor(space: Workspace, parts: number, state?: CellsState) {
    this.space = space;
    this.parts = parts;
    this.bytes = cellWidth(parts) * 8;
    this.state = state ?? { cells: emptySlab(), count: 0 };
  }

  reserve(count: number): void {
    const { state, space, bytes } = this;
    if (count <= state.count) return;
    space.store.grow(state.cells, count * bytes);
    space.kernels.clearMoments(state.cells.address + state.count * bytes, this.parts, count - state.count);
    state.count = count;
  }

  add(ids: Address, values: Address, count: number): void {
    this.space.kernels.addMoments(this.state.cells.address, this.parts, ids, values, count);
  }

  absorb({ cells }: CellsState, { from, to, map }: Mapping): void {
    this.space.kernels.absorbMoments(
      this.state.cells.address,
      this.parts,
      cells.address + from * this.bytes,
      to - from,
      map,
    );
  }

  /** A statistic, as a function of the bucket's id. */
  reader(name: string, sigma?: number): (id: number) => number {
    const value = statistic(name, { parts: this.parts, doubles: this.space.arena.f64, sigma });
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
  private readonly split: SplitSums | undefined;
  private reader: NumberReader | undefined;
  private docCounts: Address = 0;

  constructor(space: Workspace, spec: MomentsSpec, state?: CellsState) {
    this.space = space;
    this.spec = spec;
    this.cells = new Cells(space, partsFor(spec.outputs, spec.exact), state);
    this.state = this.cells.state;
    this.split = this.cells.parts === partsFor(["sum"], false) ? new SplitSums(space, this.cells) : undefined;
  }

  reserve(parents: number): void {
    this.cells.reserve(parents);
  }

  open(visit: Visit): Sink {
    const { cells, spec, space } = this;
    this.reader ??= new NumberReader(space, spec.field);
    const { reader } = this;
    const add = cells.add.bind(cells);
    // Counting reads no value, so it works on any field.
    if (cells.parts === COUNT)
      return reader.byBucket(add, (emit) =>
        reader.open(visit, () => () => 0, emit, spec.missing === undefined ? undefined : 0n),
      );
    const column = columnOf(visit, spec.field.column);
    const splits = column && spec.missing === undefined && spec.field.reading === "plain";
    const sink = reader.openByBucket(
      visit,
      spec.missing,
      (splits ? this.split?.open(visit, column) : undefined) ?? add,
    );
    if (!(cells.parts & SUM_ERROR) || column?.storage !== "integer" || spec.field.reading === "nanos" || isSafe(column))
      return sink;
    const unsigned = spec.field.reading === "unsigned";
    const addErrors = reader.byBucket(
      (ids, keys, count) =>
        space.kernels.addLongErrors(cells.state.cells.address, cells.parts, ids, keys, unsigned, count),
      (emit) => reader.open(visit, (of) => reader.integers(of), emit),
    );
    return (batch) => {
      sink(batch);
      addErrors(batch);
    };
  }

  absorb(source: CellsState, mapping: Mapping): void {
    this.cells.absorb(source, mapping);
  }

  weight(): number {
    return this.state.count * 2;
  }

  measure({ output }: Measure, ids: Address, count: number, out: Address): void {
    const { space, spec } = this;
    measureEach(space, ids, count, out, this.cells.reader(spec.outputs[output], spec.sigma));
    if (!spec.perDocument) return;
    this.docCounts ||= space.buffer(8);
    this.parent?.measure({ path: [], output: -1 }, ids, count, this.docCounts);
    const { f64 } = space.arena;
    for (let i = 0; i < count; i++) f64[(out >>> 3) + i] /= f64[(this.docCounts >>> 3) + i];
  }

  result(ids: Address, count: number): MetricResult {
    const empty = new Cells(this.space, this.cells.parts);
    empty.reserve(1);
    return metricResult(
      this.space,
      this,
      { ids, count },
      this.spec.outputs.map((name) => (this.spec.perDocument ? NaN : empty.reader(name, this.spec.sigma)(0))),
    );
  }
}
