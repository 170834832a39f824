import type { Aggregation, BucketPlan, Estimate, Parents } from "../aggregations/definition.js";
import { byKeys } from "../aggregations/order.js";
import type { MeanSpec } from "../collect/metrics/moments.js";
import { cellWidth, partsFor } from "../collect/metrics/statistics.js";
import type { Selection } from "../collect/selection.js";
import { type BucketsSpec, type CollectorSpec, isPlainTerms, type KeySpec, type MetricSpec } from "../collect/specs.js";
import { levelsFor } from "./levels.js";
import { partitionsFor } from "./partitions.js";
import type { Survey } from "./survey.js";
import type { Tuning } from "./tuning.js";

/** State up to this size stays in the second-level cache, so collecting it for buckets that will be pruned costs little. */
const CACHED_BYTES = 2 ** 21;
/** Hashing this many rows costs less than a round trip. */
const TRIVIAL_ROWS = 2048;
/** How many rows `collect_mode: depth_first` may expand to. Past that it would only fill the memory. */
const DEPTH_FIRST_ROWS = 2 ** 24;
const HASHED_ROW_BYTES = 48;
/** Below this share of surviving rows, a second pass over them costs less than whole statistics for all. */
const FEW_SURVIVORS = 0.1;

/** A second round costs about as much as collecting this many rows. */
const ROWS_PER_ROUND = 2 ** 19;
/** Dictionaries' counts are read on the main thread only while they are at most this many. */
const MAX_READ_COUNTS = 2 ** 19;

export interface PlanOptions {
  tuning: Tuning;
  maxBuckets: number;
  survey: Survey;
}

/** How an aggregation stands in its round. */
interface Standing extends Estimate {
  /** Its final parents, when it is at the top of the round. */
  final: Parents | undefined;
  /** The share of its rows that lie in buckets which will survive, as far as one can tell. */
  surviving: number;
  /** Whether every one of its parents is sure to be in the response. */
  allReturned: boolean;
  /** The aggregations that an ancestor's order reads. */
  forced: readonly Aggregation[];
}

export interface Planned {
  spec: CollectorSpec;
  /** About how many values it reads, and how much state each lane has. */
  values: number;
  bytes: number;
  /** Whether it has an include or exclude, whose cost the number of values does not bound. */
  testsTerms?: boolean;
}

export function fanOutOf({ sources }: BucketPlan): number {
  return sources.reduce((product, { fanOut }) => product * fanOut, 1);
}

function arePlainTerms([keys, other]: readonly KeySpec[]): boolean {
  return other === undefined && isPlainTerms(keys);
}

/** The outputs of a child metric that an order reads. Undefined if a script may read others. */
function outputsRead({ order }: Selection, child: number): number[] | undefined {
  if (order.some(({ by }) => by === "script")) return undefined;
  return order.flatMap((criterion) =>
    criterion.by === "measure" && criterion.measure.path[0] === child ? criterion.measure.output : [],
  );
}

/** Decides, for one aggregation whose parents are final, what of its subtree is collected in the same pass. */
export class RoundPlanner {
  /** Metrics of which only the part that orders their parents was collected. The survivors get the whole later. */
  readonly provisional: Set<Aggregation> = new Set();
  private readonly options: PlanOptions;

  constructor(options: PlanOptions) {
    this.options = options;
  }

  plan(aggregation: Aggregation, final: Parents, rows: number): Planned {
    return this.planOne(aggregation, {
      parents: final.docCounts.length,
      rows,
      final,
      surviving: 1,
      allReturned: true,
      forced: [],
    });
  }

  private planOne(aggregation: Aggregation, standing: Standing): Planned {
    const { plan } = aggregation;
    if (plan.kind === "buckets") return this.planBuckets(aggregation, plan, standing);
    const { parents, rows } = standing;
    const spec = this.sparingCount(plan.spec({ parents, rows }), standing);
    if (spec.kind === "moments" || spec.kind === "weighted") return { spec, values: rows, bytes: parents * 24 };
    if (spec.kind === "links") return { spec, values: rows, bytes: 0 };
    if (spec.kind === "hits")
      return { spec, values: rows, bytes: Math.min(rows, parents * spec.limit * 2) * (spec.sort.length + 2) * 8 };
    if (spec.kind === "distinct" && !spec.level.hashed)
      return { spec, values: rows, bytes: (parents * spec.level.keys.size) / 8 };
    return { spec, values: rows, bytes: rows * HASHED_ROW_BYTES };
  }

  /** A mean need not count its values where its parent counts the same documents. */
  private sparingCount(spec: MetricSpec, { final }: Standing): MetricSpec | MeanSpec {
    const { survey } = this.options;
    if (spec.kind !== "moments" || String(spec.outputs) !== "avg" || final || survey.weighted) return spec;
    return survey.column(spec.field.column).stats.isFull ? { ...spec, outputs: ["sum"], perDocument: true } : spec;
  }

  private planBuckets(aggregation: Aggregation, plan: BucketPlan, standing: Standing): Planned {
    const { tuning, survey } = this.options;
    const rows = standing.rows * fanOutOf(plan);
    const keys = plan.sources.map((source) => source.spec());
    const isFolded = !aggregation.parent && !plan.orderedBy?.length && arePlainTerms(keys);
    const { levels, ids } = levelsFor(
      keys,
      { parents: standing.parents, rows, atTop: standing.final !== undefined, isFolded },
      tuning,
    );
    const selection = this.selectionOf(aggregation, plan, standing);
    const keyCount = keys.reduce((product, { size }) => product * size, 1);
    const prunes = selection.limit < Math.min(keyCount, this.options.maxBuckets);
    const below: Standing = {
      parents: ids,
      rows,
      final: undefined,
      surviving:
        standing.surviving * (prunes ? selection.limit / Math.min(keyCount, Math.max(selection.limit, rows)) : 1),
      allReturned: standing.allReturned && selection.guard?.found !== Infinity,
      forced: [...standing.forced, ...(plan.orderedBy ?? [])],
    };
    const testsTerms = keys.some((each) => each.kind === "terms" && (each.include ?? each.exclude) !== undefined);
    const planned = {
      testsTerms,
      values: Math.max(rows, standing.rows),
      bytes: ids * (levels.at(-1)?.hashed ? HASHED_ROW_BYTES : 4),
    };
    const prunesFirst = isFolded && plan.collectMode !== "depth_first" && this.leavesFew(keys[0], standing, selection);
    const children = aggregation.children.map((child, index) => {
      const own = prunesFirst ? null : this.planChild(child, plan, below);
      if (own && below.surviving < FEW_SURVIVORS && !standing.forced.includes(child))
        this.narrow(child, own, outputsRead(selection, index));
      planned.values += own?.values ?? 0;
      planned.bytes += own?.bytes ?? 0;
      planned.testsTerms ||= own?.testsTerms ?? false;
      return own?.spec ?? null;
    });
    const isWeighted = survey.weighted && aggregation.role !== "background" && !aggregation.space;
    const storedCounts =
      tuning.storedCounts && !isWeighted && standing.final !== undefined && arePlainTerms(keys) && !levels[0].hashed;
    const spec: BucketsSpec = { kind: "buckets", levels, weighted: isWeighted, selection, children, storedCounts };
    return { spec, ...planned };
  }

  /** Whether the dictionaries rank a top-level `terms` without a scan, and its survivors are sure to have few of the rows. */
  private leavesFew(keys: KeySpec, { rows }: Standing, { limit }: Selection): boolean {
    const { survey, tuning } = this.options;
    if (keys.kind !== "terms" || !tuning.storedCounts || survey.weighted || rows !== survey.liveCount) return false;
    const { valueCount, termCount } = survey.column(keys.column).stats;
    if (valueCount < ROWS_PER_ROUND || limit > keys.size * FEW_SURVIVORS || termCount > MAX_READ_COUNTS) return false;
    return survey.mostFrequent(keys.column) * limit <= valueCount * FEW_SURVIVORS;
  }

  private narrow(child: Aggregation, planned: Planned, read: readonly number[] | undefined): void {
    const { spec } = planned;
    if (spec.kind !== "moments" || !read?.length) return;
    const outputs = spec.outputs.map((name, output) => (read.includes(output) ? name : spec.outputs[read[0]]));
    if (cellWidth(partsFor(outputs, spec.exact)) * 2 > cellWidth(partsFor(spec.outputs, spec.exact))) return;
    planned.spec = { ...spec, outputs };
    this.provisional.add(child);
  }

  /** Null for a child that is better left until its parents are pruned. */
  private planChild(child: Aggregation, parent: BucketPlan, standing: Standing): Planned | null {
    if (child.plan.kind === "buckets" && child.plan.needs) return null;
    if (standing.forced.includes(child)) return this.planOne(child, standing);
    if (parent.collectMode === "breadth_first") return null;
    const planned = this.planOne(child, standing);
    if (planned.values <= (parent.collectMode === "depth_first" ? DEPTH_FIRST_ROWS : TRIVIAL_ROWS)) return planned;
    const { parents } = standing;
    if (standing.surviving === 1 && child.plan.kind === "metric")
      return partitionsFor(planned.spec, { parents, values: planned.values }, this.options) ? null : planned;
    // A later round reads the parent's keys again, and then only the survivors' values.
    const later = standing.rows + planned.values * standing.surviving;
    return planned.bytes <= CACHED_BYTES && planned.values <= later * 2 ? planned : null;
  }

  /** Which buckets of an aggregation survive, once its parents are final. */
  finalSelection(aggregation: Aggregation, final: Parents): Selection {
    const standing = { final, parents: final.docCounts.length, allReturned: true };
    return this.selectionOf(aggregation, aggregation.plan as BucketPlan, standing);
  }

  private selectionOf(
    { role, place }: Aggregation,
    plan: BucketPlan,
    { final, parents, allReturned }: Pick<Standing, "final" | "parents" | "allReturned">,
  ): Selection {
    const { maxBuckets } = this.options;
    const selection: Selection = {
      minCount: 1,
      maxCount: Infinity,
      order: byKeys(plan.sources.length),
      limit: Infinity,
      ...plan.selection?.(final),
    };
    if (plan.single) return selection;
    const skips = plan.skips ?? 0;
    if (role || !allReturned)
      return { ...selection, guard: { found: Infinity, selected: Infinity, maxBuckets, place } };
    const returnsAll =
      selection.limit > maxBuckets && skips === 0 && selection.minCount <= 1 && selection.maxCount === Infinity;
    const found = returnsAll && !selection.after && !selection.significance ? maxBuckets : Infinity;
    const guard = { found, selected: maxBuckets + skips * parents, maxBuckets, place };
    return { ...selection, limit: Math.min(selection.limit, maxBuckets + skips + 1), guard };
  }
}
