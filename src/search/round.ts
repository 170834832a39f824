import type { Aggregation, BucketPlan, Parents } from "../aggregations/definition.js";
import { WHOLE } from "../collect/bucket-table.js";
import type { Collected, Step } from "../collect/collect-task.js";
import { mergeShares, type ReduceJob, reduce } from "../collect/reduce-task.js";
import type { Result } from "../collect/results.js";
import type { CollectorSpec } from "../collect/specs.js";
import { sumOf } from "../memory/arrays.js";
import { UNIT_WORDS } from "../scan/lane.js";
import type { SearchScope } from "../scan/workspace.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import { rangesOf } from "./doc-sets.js";
import { addWork, type Execution } from "./execution.js";
import { routeTo } from "./levels.js";
import { fanOutOf, type Planned, type RoundPlanner } from "./round-planner.js";
import { strategyOf } from "./strategy.js";

/** Where a round's rows come from: a set of documents, or the rows that were saved for an aggregation's buckets. */
export type Input = { docSet: number; below?: undefined } | { below: Aggregation; units: number[] };

/** What a round needs to know of the search so far. */
export interface Progress {
  execution: Execution;
  scope: SearchScope;
  planner: RoundPlanner;
  number: number;
  parentsOf(aggregation: Aggregation): Parents;
  /** About how many rows reach an aggregation whose parents are final. */
  rowsInto(aggregation: Aggregation): number;
  /** Whether something below an aggregation is left for after this round. */
  hasLaterWork(aggregation: Aggregation, planned: ReadonlyMap<Aggregation, Planned>): boolean;
}

/** Saving a row costs about as much as routing this many values again. */
const VALUES_PER_SAVED_ROW = 4;

/** One pass over one input, which collects some aggregations whose parents are final, then merges and prunes them. */
export class Round {
  /** The rows kept for later rounds. */
  readonly saved: Map<Aggregation, number[]> = new Map();
  private readonly progress: Progress;
  private readonly input: Input;
  private readonly planned: Map<Aggregation, Planned> = new Map();
  /** In the order of the steps. */
  private readonly collecting: Aggregation[] = [];
  private readonly saving: Aggregation[] = [];
  private values: number = 0;

  constructor(progress: Progress, input: Input, aggregations: readonly Aggregation[]) {
    this.progress = progress;
    this.input = input;
    for (const each of aggregations)
      this.planned.set(each, progress.planner.plan(each, progress.parentsOf(each), progress.rowsInto(each)));
  }

  /** Returns each aggregation's result, which holds those of its descendants in the same pass. */
  async run(): Promise<Map<Aggregation, Result>> {
    const { execution, scope } = this.progress;
    const steps = this.stepsBelow(this.input.below, [...this.planned.keys()]);
    const lease = execution.newLease();
    const lanes = await this.collect(steps, lease.id);
    for (const [i, aggregation] of this.saving.entries())
      this.saved.set(aggregation, bySegment(lanes.flatMap(({ result }) => result.saved[i])));

    const results = new Map<Aggregation, Result>();
    const merges = this.collecting.map(async (aggregation, i) => {
      const { spec } = this.planned.get(aggregation) as Planned;
      const partials = lanes.map(({ arena, result }) => ({ arena, state: result.partials[i].state }));
      if (aggregation.role === "background" && spec.kind === "buckets") {
        aggregation.collected = { level: spec.levels[0], partials } as Aggregation["collected"];
        return;
      }
      const arena = lanes[0]?.arena ?? execution.runtime.heap.home.id;
      const job = {
        scope,
        arena,
        owner: lease.id,
        spec,
        partials,
        parents: this.progress.parentsOf(aggregation).docCounts.length,
      };
      results.set(
        aggregation,
        await this.merge(
          aggregation,
          job,
          sumOf(lanes, ({ result }) => result.partials[i].weight),
        ),
      );
    });
    await Promise.all(merges);
    if (results.size === this.collecting.length) execution.release(lease);
    return results;
  }

  /** The steps from the buckets of `above` to the aggregations below it. */
  private stepsBelow(above: Aggregation | undefined, targets: readonly Aggregation[]): Step[] {
    const { progress, planned } = this;
    const { tuning } = progress.execution.runtime;
    const nextOnWay = (target: Aggregation): Aggregation =>
      target.parent === above ? target : nextOnWay(target.parent as Aggregation);
    return [...new Set(targets.map(nextOnWay))].map((next): Step => {
      const own = planned.get(next);
      if (own) {
        this.collecting.push(next);
        this.values += own.values;
        return { kind: "collect", spec: own.spec, parents: progress.parentsOf(next).docCounts.length };
      }
      const below = targets.filter((target) => nextOnWay(target) === next);
      const values = progress.rowsInto(next) * Math.max(1, fanOutOf(next.plan as BucketPlan));
      const worthSaving =
        tuning.saveHits ?? progress.rowsInto(next.children[0]) * VALUES_PER_SAVED_ROW <= values + this.values;
      const save = worthSaving && below.some(({ parent }) => parent === next) && progress.hasLaterWork(next, planned);
      if (save) this.saving.push(next);
      this.values += values;
      return { kind: "route", route: routeTo(next, tuning), save, steps: this.stepsBelow(next, below) };
    });
  }

  private async collect(steps: Step[], owner: number): Promise<{ arena: number; result: Collected }[]> {
    const { input, progress } = this;
    const { execution, scope } = progress;
    const { segments } = execution.source;
    const docSet = input.below ? undefined : input.docSet;
    const set = docSet === undefined ? undefined : scope.docSets[docSet];
    const rows = set?.counts ?? new Uint32Array(segments.length);
    const units = input.below
      ? input.units
      : rangesOf(execution, set?.space ?? ROOT_SPACE, (segment) => rows[segment] > 0);
    if (!set) for (let i = 0; i < units.length; i += UNIT_WORDS) rows[units[i]] += units[i + 2];
    const whole = Uint8Array.from(segments, ({ liveCount }, i) =>
      Number(set?.space === ROOT_SPACE && rows[i] === liveCount),
    );
    for (const [aggregation, { spec }] of this.planned)
      this.report(aggregation, spec, !aggregation.parent && whole.includes(1));
    if (this.collecting.every((aggregation) => progress.rowsInto(aggregation) === 0)) return [];

    const [work, end] = execution.profile.begin(
      "collect",
      this.collecting.map(({ place }) => place),
    );
    // Each lane clears and merges state of its own, which has to be worth it.
    const maxLanes = Math.max(
      2,
      Math.floor((this.values * 8) / sumOf(this.planned.values(), ({ bytes }) => bytes + 1)),
    );
    const lanes = await execution.runLanes<Collected>(
      { scope, owner, work },
      { units, values: this.values, maxLanes },
      (lane, before) =>
        execution.run("collect", { lane, docSet, rows, whole, steps, saveOwner: execution.lease.id, before }),
    );
    end();
    return lanes;
  }

  /** Small partials are merged here. Large ones are first folded in the workers, so that the event loop stays free. */
  private async merge({ place }: Aggregation, job: Omit<ReduceJob, "share">, found: number): Promise<Result> {
    const { execution } = this.progress;
    const { heap, pool, tuning } = execution.runtime;
    if (execution.shouldPause) await execution.pause();
    const [phase, end] = execution.profile.begin("merge", [place]);
    const { spec, parents } = job;
    const selection = spec.kind === "buckets" ? spec.selection : undefined;
    const zeros = selection?.zeros ? parents * Math.min(selection.limit, selection.zeros.keys.length) * 16 : 0;
    const slowRanking = selection?.order.some(({ by }) => by === "score" || by === "script");
    const weight = found * (slowRanking ? 16 : 1) + zeros;
    const shareable = selection ? (selection.zeros ? 1 : Infinity) : Math.max(1, parents);
    const parts = weight <= tuning.foldRows ? 0 : Math.min(pool.width, shareable);
    const shares =
      parts === 0
        ? [reduce({ ...job, share: WHOLE }, heap)]
        : await Promise.all(
            Array.from({ length: parts }, (_, part) => execution.run("reduce", { ...job, share: { part, parts } })),
          );
    for (const { work } of shares) addWork(phase, work);
    const result =
      shares.length === 1
        ? shares[0].result
        : mergeShares(
            job,
            heap.arenas,
            shares.map((share) => share.result),
          );
    phase.strategy = parts === 0 ? "main thread" : `folded in ${parts} of the workers`;
    end();
    return result;
  }

  private report({ place, type, children, role }: Aggregation, spec: CollectorSpec, wholeSegments: boolean): void {
    const { execution, number } = this.progress;
    const kind = role === "background" ? "background" : role === "hidden" ? `helper of ${type}` : type;
    execution.profile.aggregations.push({
      aggregation: place,
      type: kind,
      round: number,
      strategy: strategyOf(spec, { wholeSegments }),
    });
    if (spec.kind !== "buckets") return;
    for (const [i, child] of spec.children.entries()) if (child) this.report(children[i], child, false);
  }
}

/** Orders saved blocks by segment, so that a lane opens each segment once. */
function bySegment(units: readonly number[]): number[] {
  const blocks = Array.from({ length: units.length / UNIT_WORDS }, (_, i) =>
    units.slice(i * UNIT_WORDS, (i + 1) * UNIT_WORDS),
  );
  return blocks.sort(([left], [right]) => left - right).flat();
}
