import type { Aggregation, BucketPlan, Parents } from "../aggregations/definition.js";
import { type Collected, collect, type Step } from "../collect/collect-task.js";
import { LESS_DELETED } from "../collect/fold-counts.js";
import type { Result } from "../collect/results.js";
import { hasChildren } from "../collect/specs.js";
import type { Top } from "../collect/top-collector.js";
import { sumOf } from "../memory/arrays.js";
import { UNIT_WORDS } from "../scan/lane.js";
import type { DocSet, SearchScope } from "../scan/workspace.js";
import { rangesOf } from "./doc-sets.js";
import type { Execution } from "./execution.js";
import { routeTo } from "./levels.js";
import { mergePartials } from "./merge.js";
import { fanOutOf, type Planned, type RoundPlanner } from "./round-planner.js";
import { topOfLeaders } from "./shortcuts/leaders.js";
import { survivorPostings } from "./shortcuts/postings.js";
import { distinctOfTotals } from "./shortcuts/totals.js";
import { reportStrategy, topOf } from "./strategy.js";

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

/** A document from postings misses the cache, and so costs about as much as collecting this many values in order. */
const COLLECTED_PER_POSTING = 4;

/** Each range costs a search in every survivor's postings, so ranges are this much longer for them. */
const POSTINGS_RANGES = 4;

/** Finding the few documents in a range of a set costs about as much as collecting this many values. */
const VALUES_PER_RANGE = 64;

/** One pass over one input, which collects some aggregations whose parents are final, then merges and prunes them. */
export class Round {
  /** The rows kept for later rounds. */
  readonly saved: Map<Aggregation, number[]> = new Map();
  private readonly progress: Progress;
  private readonly input: Input;
  private readonly set: DocSet | undefined;
  private readonly planned: Map<Aggregation, Planned> = new Map();
  /** In the order of the steps. */
  private readonly collecting: Map<Aggregation, Top> = new Map();
  private readonly saving: Aggregation[] = [];
  private values: number = 0;

  constructor(progress: Progress, input: Input, aggregations: readonly Aggregation[]) {
    this.progress = progress;
    this.input = input;
    this.set = input.below ? undefined : progress.scope.docSets[input.docSet];
    for (const each of aggregations)
      this.planned.set(each, progress.planner.plan(each, progress.parentsOf(each), progress.rowsInto(each)));
  }

  /** Returns each aggregation's result, which holds those of its descendants in the same pass. */
  async run(): Promise<Map<Aggregation, Result>> {
    const { execution, scope } = this.progress;
    const results = await this.withoutScan();
    if (this.planned.size === 0) return results;
    const steps = this.stepsBelow(this.input.below, [...this.planned.keys()]);
    const lease = execution.newLease();
    const lanes = await this.collect(steps, lease.id);
    for (const [i, aggregation] of this.saving.entries())
      this.saved.set(aggregation, bySegment(lanes.flatMap(({ result }) => result.saved[i])));

    const merges = [...this.collecting].map(async ([aggregation, top], i) => {
      const partials = lanes.map(({ arena, result }) => ({ arena, state: result.partials[i].state }));
      if (aggregation.role === "background" && top.spec.kind === "buckets") {
        aggregation.collected = { level: top.spec.levels[0], partials, stored: top.stored } as Aggregation["collected"];
        return;
      }
      const job = { scope, arena: lanes[0]?.arena ?? execution.runtime.heap.home.id, owner: lease.id, top, partials };
      results.set(
        aggregation,
        await mergePartials(execution, job, {
          place: aggregation.place,
          found: sumOf(lanes, ({ result }) => result.partials[i].weight),
        }),
      );
    });
    await Promise.all(merges);
    if ([...this.collecting.keys()].every((each) => results.has(each))) execution.release(lease);
    return results;
  }

  /** Takes out of the plan the top-level aggregations that derived forms can answer. */
  private async withoutScan(): Promise<Map<Aggregation, Result>> {
    const { progress, planned, set } = this;
    const results = new Map<Aggregation, Result>();
    for (const [aggregation, { spec }] of planned) {
      if (!set || aggregation.parent) continue;
      const result = distinctOfTotals(progress, spec, set) ?? (await topOfLeaders(progress, aggregation, spec, set));
      if (!result) continue;
      const { place, type } = aggregation;
      const strategy = result.kind === "metric" ? "stored counts" : "leaders";
      progress.execution.profile.aggregations.push({ aggregation: place, type, round: progress.number, strategy });
      results.set(aggregation, result);
      planned.delete(aggregation);
    }
    return results;
  }

  /** The steps from the buckets of `above` to the aggregations below it. */
  private stepsBelow(above: Aggregation | undefined, targets: readonly Aggregation[]): Step[] {
    const { progress, planned } = this;
    const { tuning } = progress.execution.runtime;
    const nextOnWay = (target: Aggregation): Aggregation =>
      target.parent === above || target.docSet !== undefined ? target : nextOnWay(target.parent as Aggregation);
    return [...new Set(targets.map(nextOnWay))].map((next): Step => {
      const own = planned.get(next);
      if (own) {
        const top = topOf(next, own, {
          execution: progress.execution,
          scope: progress.scope,
          parents: progress.parentsOf(next).docCounts.length,
          set: above ? undefined : this.set,
        });
        reportStrategy(progress, next, top);
        this.collecting.set(next, top);
        this.values += own.values;
        return { kind: "collect", top };
      }
      const below = targets.filter((target) => nextOnWay(target) === next);
      const listed = !above && this.set && survivorPostings(progress.execution, progress.scope, next, this.set);
      const values = listed
        ? listed.documents * COLLECTED_PER_POSTING + listed.lookups
        : progress.rowsInto(next) * Math.max(1, fanOutOf(next.plan as BucketPlan));
      const worthSaving =
        tuning.saveHits ?? progress.rowsInto(next.children[0]) * VALUES_PER_SAVED_ROW <= values + this.values;
      const save =
        worthSaving &&
        !next.space &&
        below.some(({ parent }) => parent === next) &&
        progress.hasLaterWork(next, planned);
      if (save) this.saving.push(next);
      this.values += values;
      const postings = listed ? listed.postings : undefined;
      return { kind: "route", route: routeTo(next, tuning), postings, save, steps: this.stepsBelow(next, below) };
    });
  }

  /** Whether a segment's documents have to be visited at all. */
  private needsVisit(segment: number): boolean {
    for (const { spec, stored } of this.collecting.values())
      if (hasChildren(spec) || stored.segments[segment] === 0 || stored.segments[segment] === LESS_DELETED) return true;
    return false;
  }

  private async collect(steps: Step[], owner: number): Promise<{ arena: number; result: Collected }[]> {
    const { input, progress, set, values } = this;
    const { execution, scope } = progress;
    const rows = set?.counts ?? new Uint32Array(scope.segments.length);
    const units = input.below
      ? input.units
      : rangesOf(
          execution,
          (set as DocSet).space,
          (segment) => rows[segment] > 0 && this.needsVisit(segment),
          steps.every((step) => step.kind === "route" && step.postings) ? POSTINGS_RANGES : 1,
        );
    if (!set) for (let i = 0; i < units.length; i += UNIT_WORDS) rows[units[i]] += units[i + 2];
    const aggregations = [...this.collecting.keys()];
    if (units.length === 0 || aggregations.every((aggregation) => progress.rowsInto(aggregation) === 0)) return [];

    const [work, end] = execution.profile.begin(
      "collect",
      aggregations.map(({ place }) => place),
    );
    // Each lane clears and merges state of its own, which has to be worth it.
    const maxLanes = Math.max(2, Math.floor((values * 8) / sumOf(this.planned.values(), ({ bytes }) => bytes + 1)));
    const job = { docSet: input.below ? undefined : input.docSet, rows, steps, saveOwner: execution.lease.id };
    const inline =
      values + (set ? (units.length / UNIT_WORDS) * VALUES_PER_RANGE : 0) <= execution.runtime.tuning.inlineValues &&
      [...this.planned.values()].every(({ testsTerms }) => !testsTerms);
    const host = { arenas: execution.runtime.heap.arenas, shouldYield: () => false };
    work.strategy = inline ? "main thread" : "workers";
    const lanes = await execution.runLanes<Collected>(
      { scope, owner, work },
      { units, values, maxLanes: inline ? 1 : maxLanes },
      async (lane, before) =>
        inline ? collect({ ...job, lane, before }, host) : execution.run("collect", { ...job, lane, before }),
    );
    end();
    return lanes;
  }
}

/** Orders saved blocks by segment, so that a lane opens each segment once. */
function bySegment(units: readonly number[]): number[] {
  const blocks = Array.from({ length: units.length / UNIT_WORDS }, (_, i) =>
    units.slice(i * UNIT_WORDS, (i + 1) * UNIT_WORDS),
  );
  return blocks.sort(([left], [right]) => left - right).flat();
}
