import type { Aggregation, BucketPlan } from "../../aggregations/definition.js";
import type { BucketRows } from "../../collect/results.js";
import { wantsTopCounts } from "../../collect/selection.js";
import { isPlainTerms, type TermKeys } from "../../collect/specs.js";
import type { Arena } from "../../memory/arena.js";
import type { StoredMap } from "../../segment/global-ordinals.js";
import { HITS } from "../doc-sets.js";
import type { Progress } from "../round.js";
import { FewRows } from "./few-rows.js";
import { survivorPostings } from "./postings.js";

/** Counting a key that is at hand costs this much less than collecting a value. */
const KEYS_PER_VALUE = 4;
/** Reading a document's terms, or finding a term in a segment, misses the cache for about as long as this many keys take. */
const KEYS_PER_MISS = 16;
/** Its memory lasts as long as the search, so after this many levels of the most keys the rest go to rounds. */
const FULL_LEVELS = 4;

/** Answers levels of plain `terms` over few documents on the main thread, in less time than a round takes to set up. */
export class TermTrees {
  private readonly progress: Progress;
  /** The rows in each aggregation's buckets, or null where they are not few. */
  private readonly rows: Map<Aggregation, FewRows | null> = new Map();
  private readonly maxKeys: number;
  private keys: number = 0;

  constructor(progress: Progress) {
    this.progress = progress;
    this.maxKeys = progress.execution.runtime.tuning.inlineValues * KEYS_PER_VALUE;
  }

  /** The result of an aggregation whose parents are final. Undefined if it needs a round. */
  answer(aggregation: Aggregation): BucketRows | undefined {
    const { progress } = this;
    const { execution, planner } = progress;
    const { survey } = execution.source;
    const isFew =
      progress.rowsInto(aggregation) <= this.maxKeys &&
      this.keys <= this.maxKeys * FULL_LEVELS &&
      execution.runtime.tuning.fewRows;
    if (!isFew || !survey.arena || survey.weighted || !this.isTree(aggregation)) return undefined;
    const rows = this.rowsInto(aggregation, survey.arena);
    if (!rows) return undefined;
    const { place, type, children } = aggregation;
    const [work, end] = execution.profile.begin("collect", [place]);
    const selection = planner.finalSelection(aggregation, progress.parentsOf(aggregation));
    const map = this.mapOf(aggregation);
    const buckets = rows.count(map, { selection, children: children.map(() => null) }, work);
    if (buckets && children.length > 0) this.rows.set(aggregation, rows.into(map, buckets));
    if (buckets)
      execution.profile.aggregations.push({
        aggregation: place,
        type,
        round: progress.number,
        strategy: buckets.starts.length > 2 ? "by parent" : "hashed",
      });
    this.keys += work.buckets + work.documents;
    work.strategy = "main thread";
    end();
    return buckets;
  }

  private mapOf({ plan }: Aggregation): StoredMap {
    return this.progress.scope.maps[((plan as BucketPlan).sources[0].spec() as TermKeys).map];
  }

  /** Whether it, and all below it, are the most frequent terms of a keyword. */
  private isTree(aggregation: Aggregation): boolean {
    const { plan, type, role, space, children } = aggregation;
    if (type !== "terms" || role || space || plan.kind !== "buckets" || plan.needs || plan.skips) return false;
    if (!isPlainTerms(plan.sources[0].spec())) return false;
    const { order = [], maxCount = Infinity } = plan.selection?.(undefined) ?? {};
    return (
      !this.mapOf(aggregation).ofHits &&
      wantsTopCounts({ order, maxCount }) &&
      children.every((child) => this.isTree(child))
    );
  }

  private rowsInto(aggregation: Aggregation, arena: Arena): FewRows | null {
    const { progress, maxKeys } = this;
    const { execution, scope } = progress;
    const { parent, docSet = HITS } = aggregation;
    const known = parent && this.rows.get(parent);
    if (known !== undefined) return known;
    const setting = { scratch: execution.scratch(arena), survey: execution.source.survey, maxKeys };
    const maxMisses = maxKeys / KEYS_PER_MISS;
    if (!parent)
      return progress.rowsInto(aggregation) <= maxMisses ? FewRows.ofSet(setting, scope.docSets[docSet]) : null;
    const hits = scope.docSets[parent.docSet ?? HITS];
    const listed = !parent.parent && survivorPostings(execution, scope, parent, hits);
    const rows =
      listed && listed.documents + listed.lookups <= maxMisses
        ? FewRows.ofBuckets(setting, hits, {
            map: this.mapOf(parent),
            postings: listed.postings,
            buckets: parent.result as BucketRows,
          })
        : null;
    this.rows.set(parent, rows);
    return rows;
  }
}
