import { at } from "../../errors.js";
import type { Address } from "../../memory/kernels.js";
import type { Sink } from "../../scan/batch.js";
import { NumberReader } from "../../scan/number-reader.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import { type Collector, type Mapping, type Measure, measureEach, metricResult } from "../collector.js";
import { type PairPage, PairPages } from "../pair-pages.js";
import type { MetricResult } from "../results.js";
import type { QuantilesSpec } from "../specs.js";
import { OrderStatistics } from "./order-statistics.js";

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
  private grouped: { values: Address; ends: Uint32Array } | undefined;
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

  absorb(source: QuantilesState, { from, to, map }: Mapping): void {
    const { space } = this;
    if (from === to) return;
    // Pages are only read from here on, so they are shared when no bucket moves.
    if (from === 0 && to === source.parents && !map) {
      this.state.pages.push(...source.pages.map((page) => ({ ...page, ids: { ...page.ids, bytes: 0 } })));
      return;
    }
    const ids = space.buffer(4);
    for (const own of source.pages) {
      space.eachBlock(own.count, (first, count) => {
        const page = this.pairs.withRoom(count);
        space.kernels.mapIds(own.ids.address + first * 4, count, from, to, map, ids);
        const values = own.values.address + first * 8;
        page.count += space.kernels.keepValues(
          ids,
          values,
          count,
          page.ids.address + page.count * 4,
          page.values.address + page.count * 8,
        );
      });
    }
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
    this.grouped ??= this.group();
    const { values, ends } = this.grouped;
    const start = id === 0 ? 0 : ends[id - 1];
    if (!(ends[id] > start)) return undefined;
    let outputs = this.outputs.get(id);
    if (!outputs) {
      // Callers go through a block of buckets once for each output.
      if (this.outputs.size >= this.space.blockDocs * 2) this.outputs.clear();
      const statistics = new OrderStatistics(this.space, values + start * 8, ends[id] - start);
      outputs = at(this.spec.place, () => statistics.answer(this.spec));
      this.outputs.set(id, outputs);
    }
    return outputs;
  }

  /** Sorts the values by bucket, with a count of each. */
  private group(): { values: Address; ends: Uint32Array } {
    const { space } = this;
    const { parents, pages } = this.state;
    const next = space.scratch.filled((parents + 1) * 4);
    for (const { ids, count } of pages) if (count > 0) space.kernels.countIds(next, ids.address, count, 1);
    space.kernels.runStarts(next, parents + 1);
    const values = space.scratch.alloc(space.arena.u32[(next >>> 2) + parents] * 8);
    for (const page of pages) {
      space.checkCancelled();
      space.kernels.groupValues(page.ids.address, page.values.address, page.count, next, values);
    }
    return { values, ends: space.arena.view(Uint32Array, next, parents) };
  }
}
