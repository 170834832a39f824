import { quote, TermwiseError } from "../../errors.js";
import type { Address } from "../../memory/kernels.js";
import { type Batch, docsAt, parentsAt, type Sink } from "../../scan/batch.js";
import { NumberReader } from "../../scan/number-reader.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";
import { type Collector, type Mapping, type Measure, measureEach, metricResult } from "../collector.js";
import type { MetricResult } from "../results.js";
import type { WeightedSpec } from "../specs.js";
import { Cells, type CellsState } from "./moments.js";
import { partsFor } from "./statistics.js";

type WeightedState = [products: CellsState, weights: CellsState];

/** The sum of value × weight over the sum of the weights. Each of a document's values takes its one weight. */
export class WeightedCollector implements Collector<WeightedState> {
  readonly state: WeightedState;
  private readonly space: Workspace;
  private readonly spec: WeightedSpec;
  private readonly sums: Cells[];
  private readonly readers: NumberReader[];
  private readonly buffers: Record<"docs" | "parents" | "ids" | "weights" | "products", Address>;

  constructor(space: Workspace, spec: WeightedSpec, state?: WeightedState) {
    this.space = space;
    this.spec = spec;
    this.sums = [0, 1].map((i) => new Cells(space.store, partsFor(["sum"], false), state?.[i]));
    this.state = [this.sums[0].state, this.sums[1].state];
    this.readers = [spec.value, spec.weight].map(({ field }) => new NumberReader(space, field));
    this.buffers = {
      docs: space.buffer(4),
      parents: space.buffer(4),
      ids: space.buffer(4),
      weights: space.buffer(8),
      products: space.buffer(8),
    };
  }

  reserve(parents: number): void {
    for (const cells of this.sums) cells.reserve(parents);
  }

  open(visit: Visit): Sink {
    const { space, spec, buffers } = this;
    const { kernels } = space;
    let outer: Batch;
    let weighed: Batch;
    let rowWeights: Address;

    const readValues = this.readers[0].openDoubles(
      visit,
      (values, rows, count) => {
        if (rows) kernels.readKeys(rowWeights, 8, rows, 0, count, 0n, buffers.weights);
        const weights = rows ? buffers.weights : rowWeights;
        const ids = parentsAt(space, weighed, rows, count, buffers.ids);
        kernels.multiplyDoubles(values, weights, count, buffers.products);
        this.sums[0].add(ids, buffers.products, count);
        this.sums[1].add(ids, weights, count);
      },
      spec.value.missing,
    );
    const readWeights = this.readers[1].openDoubles(
      visit,
      (weights, rows, count) => {
        const docs = rows ? docsAt(space, outer, rows, count, buffers.docs) : outer.docs;
        weighed = { docs, first: outer.first, parents: parentsAt(space, outer, rows, count, buffers.parents), count };
        rowWeights = weights;
        readValues(weighed);
      },
      spec.weight.missing,
    );
    const column = columnOf(visit, spec.weight.field.column);
    return (batch) => {
      if (column && column.maxValuesPerDoc > 1) this.refuseSeveral(batch, column.starts);
      outer = batch;
      readWeights(batch);
    };
  }

  absorb(source: WeightedState, mapping: Mapping): void {
    for (const [i, cells] of this.sums.entries()) cells.absorb(source[i], mapping);
  }

  weight(): number {
    return this.state[0].count * 4;
  }

  measure(_measure: Measure, ids: Address, count: number, out: Address): void {
    const [products, weights] = this.sums.map((cells) => cells.reader("sum"));
    measureEach(this.space, ids, count, out, (id) => products(id) / weights(id));
  }

  result(ids: Address, count: number): MetricResult {
    return metricResult(this.space, this, { ids, count }, [NaN]);
  }

  private refuseSeveral({ docs, first, count }: Batch, starts: Address): void {
    const { u32 } = this.space.arena;
    for (let row = 0; row < count; row++) {
      const start = (starts >>> 2) + (docs ? u32[(docs >>> 2) + row] : first + row);
      if (u32[start + 1] - u32[start] < 2) continue;
      const field = quote(this.spec.weight.field.column);
      throw new TermwiseError(
        "aggregation_execution_exception",
        `${this.spec.place}: a document has several weights in ${field}`,
      );
    }
  }
}
