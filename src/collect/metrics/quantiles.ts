import { at } from "../../errors.js";
import type { Address } from "../../memory/kernels.js";
import type { Sink } from "../../scan/batch.js";
import { NumberReader } from "../../scan/number-reader.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import { type Collector, type Mapping, type Measure, measureEach, metricResult } from "../collector.js";
import type { MetricResult } from "../results.js";
import type { QuantilesSpec } from "../specs.js";
import { OrderStatistics, wantedRanks } from "./order-statistics.js";
import { type PairPage, PairPages } from "./pair-pages.js";
import { groupValues, type MappedPages, type ValueGroup } from "./value-groups.js";

export interface QuantilesState {
  parents: number;
  pages: PairPage[];
}

/** Keeps every value, and finds exact order statistics by selection. */
export class QuantilesCollector implements Collector<QuantilesState> {
  readonly state: QuantilesState;
  private readonly space: Workspace;
  private readonly spec: QuantilesSpec;
  private readonly pairs: PairPages;
  private reader: NumberReader | undefined;
  /** Other collectors' values, which are read where they lie. */
  private readonly absorbed: MappedPages[] = [];
  private groupOf: ((id: number) => ValueGroup | undefined) | undefined;
  private readonly outputs: Map<number, number[]> = new Map();

  constructor(space: Workspace, spec: QuantilesSpec, state?: QuantilesState) {
    this.space = space;
    this.spec = spec;
    this.state = state ?? { parents: 0, pages: [] };
    this.pairs = new PairPages(space, this.state.pages);
  }

  reserve(parents: number): void {
    this.state.parents = parents;
  }

  open(visit: Visit): Sink {
    this.reader ??= new NumberReader(this.space, this.spec.field);
    return this.reader.openByBucket(visit, this.spec.missing, (ids, values, count) =>
      this.pairs.add(ids, values, count),
    );
  }

  absorb({ pages }: QuantilesState, mapping: Mapping): void {
    if (mapping.from < mapping.to) this.absorbed.push({ pages, mapping });
  }

  weight(): number {
    return this.pairs.count * 8;
  }

  measure({ output }: Measure, ids: Address, count: number, out: Address): void {
    measureEach(this.space, ids, count, out, (id) => this.outputsOf(id)?.[output] ?? NaN);
  }

  result(ids: Address, count: number): MetricResult {
    return metricResult(
      this.space,
      this,
      { ids, count },
      this.spec.outputs.map(() => NaN),
    );
  }

  private outputsOf(id: number): number[] | undefined {
    let outputs = this.outputs.get(id);
    if (!outputs) {
      this.groupOf ??= this.group();
      const group = this.groupOf(id);
      if (!group) return undefined;
      // Callers go through a block of buckets once for each output.
      if (this.outputs.size >= this.space.blockDocs * 2) this.outputs.clear();
      const statistics = new OrderStatistics(this.space, group);
      outputs = at(this.spec.place, () => statistics.answer(this.spec));
      this.outputs.set(id, outputs);
    }
    return outputs;
  }

  private group(): (id: number) => ValueGroup | undefined {
    const { parents, pages } = this.state;
    const own = { pages, mapping: { from: 0, to: parents, map: 0 } };
    return groupValues(this.space, [own, ...this.absorbed], { buckets: parents, ranksOf: wantedRanks(this.spec) });
  }
}
