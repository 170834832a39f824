import type { Aggregation, BucketPlan, Container, Parents } from "../aggregations/definition.js";
import { type Result, rowCount } from "../collect/results.js";
import { tooManyBuckets } from "../collect/selection.js";
import type { CollectorSpec } from "../collect/specs.js";
import { sumAll } from "../memory/arrays.js";
import type { SearchScope } from "../scan/workspace.js";
import { HITS, sizeOf } from "./doc-sets.js";
import type { Execution } from "./execution.js";
import { fetchKeys } from "./fetch-keys.js";
import { type Input, type Progress, Round } from "./round.js";
import { type Planned, RoundPlanner } from "./round-planner.js";
import { TermTrees } from "./shortcuts/term-trees.js";

/** About what a bucket, or a metric in one, takes in a response. */
export const RESPONSE_BYTES = 128;

function isDone({ result, collected }: Aggregation): boolean {
  return result !== undefined || collected !== undefined;
}

function leavesOut(spec: CollectorSpec | null): boolean {
  return spec === null || (spec.kind === "buckets" && spec.children.some(leavesOut));
}

/**
 * Collects a request level by level. Each round takes the aggregations whose parents are final, and visits only the
 * documents of those parents. Nothing is cut before all segments are merged, which is why results are exact.
 */
export class Rounds implements Progress {
  readonly execution: Execution;
  readonly scope: SearchScope;
  readonly planner: RoundPlanner;
  number: number = 0;
  private readonly trees: TermTrees;
  private readonly pending: Set<Aggregation> = new Set();
  /** The final buckets of each aggregation, as its children see them, and the rows in them. */
  private readonly settled: Map<Aggregation, Parents & { rows: number }> = new Map();
  private readonly saved: Map<Aggregation, number[]> = new Map();
  private readonly shown: Aggregation[] = [];
  private bucketCount: number = 0;

  constructor(execution: Execution, scope: SearchScope) {
    const { tuning, maxBuckets } = execution.runtime;
    const { survey } = execution.source;
    this.execution = execution;
    this.scope = scope;
    this.trees = new TermTrees(this);
    this.planner = new RoundPlanner({ tuning, maxBuckets, survey });
  }

  /** Gives every aggregation its result. */
  async run(root: Container): Promise<void> {
    for (const child of root.children) this.pending.add(child);
    while (this.pending.size > 0) {
      this.number++;
      const groups = new Map<Aggregation | number, Aggregation[]>();
      for (const aggregation of this.takeReady()) {
        if (this.execution.shouldPause) await this.execution.pause();
        const answer = this.trees.answer(aggregation);
        if (answer) {
          this.settle(aggregation, answer);
          continue;
        }
        const origin = this.originOf(aggregation);
        groups.set(origin, [...(groups.get(origin) ?? []), aggregation]);
      }
      if (groups.size > 0)
        await Promise.all([...groups].map(([origin, aggregations]) => this.runRound(origin, aggregations)));
    }
    await fetchKeys(this.execution, this.scope, this.shown);
  }

  parentsOf({ parent, docSet = HITS }: Aggregation): Parents & { rows: number } {
    const settled = parent && this.settled.get(parent);
    if (settled) return settled;
    const rows = sizeOf(this.scope.docSets[docSet]);
    return { docCounts: Float64Array.of(rows), padding: undefined, rows };
  }

  rowsInto(aggregation: Aggregation): number {
    return this.parentsOf(aggregation).rows;
  }

  hasLaterWork({ children }: Aggregation, planned: ReadonlyMap<Aggregation, Planned>): boolean {
    return children
      .filter(({ docSet }) => docSet === undefined)
      .some((child) =>
        isDone(child) ? this.hasLaterWork(child, planned) : leavesOut(planned.get(child)?.spec ?? null),
      );
  }

  private takeReady(): Aggregation[] {
    const ready: Aggregation[] = [];
    // Helpers that are added here are met later in the same loop.
    for (const aggregation of this.pending) {
      const { plan } = aggregation;
      const unmet =
        (plan.kind === "buckets" && plan.needs?.(this.parentsOf(aggregation)).filter((need) => !isDone(need))) || [];
      for (const need of unmet) this.pending.add(need);
      if (unmet.length === 0) ready.push(aggregation);
    }
    for (const aggregation of ready) this.pending.delete(aggregation);
    return ready;
  }

  /** The nearest ancestor whose rows were saved, or else the set that the aggregation's documents come from. */
  private originOf({ parent, docSet }: Aggregation): Aggregation | number {
    if (!parent || docSet !== undefined) return docSet ?? HITS;
    return this.saved.has(parent) ? parent : this.originOf(parent);
  }

  private async runRound(origin: Aggregation | number, aggregations: readonly Aggregation[]): Promise<void> {
    const input: Input =
      typeof origin === "number" ? { docSet: origin } : { below: origin, units: this.saved.get(origin) ?? [] };
    const round = new Round(this, input, aggregations);
    const results = await round.run();
    this.execution.check();
    for (const [aggregation, units] of round.saved) this.saved.set(aggregation, units);
    for (const [aggregation, result] of results) this.settle(aggregation, result);
  }

  private settle(aggregation: Aggregation, selected: Result): void {
    const { maxBuckets } = this.execution.runtime;
    const parents = this.parentsOf(aggregation);
    const isShown = aggregation.role !== "hidden";
    if (isShown) this.execution.lease.charge(parents.docCounts.length * RESPONSE_BYTES);
    if (selected.kind === "metric") {
      aggregation.result = selected;
      return;
    }
    const plan = aggregation.plan as BucketPlan;
    const rows = plan.arrange?.(selected) ?? selected;
    aggregation.result = rows;
    if (!isShown) return;
    this.shown.push(aggregation);
    this.bucketCount += plan.single ? 0 : rowCount(rows);
    if (this.bucketCount > maxBuckets) throw tooManyBuckets({ maxBuckets, place: aggregation.place });
    this.execution.lease.charge(rowCount(rows) * RESPONSE_BYTES);
    if (aggregation.children.length === 0) return;

    let padding: Uint8Array | undefined;
    if (plan.pads || parents.padding) {
      padding = Uint8Array.from(rows.counts, (count) => Number(plan.pads === true && count === 0));
      for (const [parent, pads] of parents.padding?.entries() ?? [])
        if (pads) padding.fill(1, rows.starts[parent], rows.starts[parent + 1]);
    }
    this.settled.set(aggregation, { docCounts: rows.counts, padding, rows: sumAll(rows.counts) });
    for (const [i, child] of aggregation.children.entries()) {
      const result = rows.children[i];
      if (result && !this.planner.provisional.delete(child)) this.settle(child, result);
      else this.pending.add(child);
    }
  }
}
