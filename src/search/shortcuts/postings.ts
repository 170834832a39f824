import type { Aggregation, BucketPlan } from "../../aggregations/definition.js";
import type { BucketRows } from "../../collect/results.js";
import { sumAll } from "../../memory/arrays.js";
import type { DocSet, SearchScope } from "../../scan/workspace.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import { postingsBytes } from "../../segment/postings.js";
import type { Execution } from "../execution.js";
import { derived } from "./derived.js";

/** Fetching a document from postings, and finding a term's, cost about as much as searching this many values. */
export const [VALUES_PER_POSTING, VALUES_PER_LOOKUP] = [24, 256];

/** Each segment's postings of a keyword column, or undefined while any is still to be built. */
export function postingsOf({ runtime, source }: Execution, column: string): Uint32Array | undefined {
  const survey = source.survey.column(column);
  if (survey.postings || survey.stats.valueCount < runtime.tuning.deriveValues) return survey.postings;
  let isComplete = true;
  const addresses = Uint32Array.from(source.segments, ({ segment, lease }) => {
    const own = segment.columns.get(column);
    if (!own?.dictionary.size) return 0;
    const address = derived(runtime, {
      form: "postings",
      column,
      owner: lease,
      source: lease,
      bytes: postingsBytes(own),
      build: (pool) => pool.runToEnd("buildPostings", { segment: segment.ref, column, owner: lease.id }),
    });
    isComplete &&= address !== 0;
    return address;
  });
  if (isComplete) survey.postings = addresses;
  return survey.postings;
}

/** For a top-level `terms` whose survivors have few documents: the postings, and about how many they list for those. */
export function survivorPostings(
  execution: Execution,
  scope: SearchScope,
  { plan, result }: Aggregation,
  hits: DocSet,
): { postings: Uint32Array; documents: number; lookups: number } | undefined {
  const { sources } = plan as BucketPlan;
  const keys = sources[0].spec();
  if (sources.length > 1 || keys.kind !== "terms" || keys.missing || hits.space !== ROOT_SPACE) return undefined;
  const { counts } = result as BucketRows;
  const { docCount, valueCount } = execution.source.survey.column(keys.column).stats;
  const share = sumAll(hits.counts) / docCount;
  const [documents, lookups] = [sumAll(counts) / share, counts.length * hits.counts.length];
  const { deriveValues } = execution.runtime.tuning;
  const pays =
    deriveValues === 0 ||
    (valueCount * share >= deriveValues &&
      documents * VALUES_PER_POSTING + lookups * VALUES_PER_LOOKUP <= valueCount * Math.min(1, share * 16));
  const postings = pays && share > 0 && !scope.maps[keys.map].ofHits ? postingsOf(execution, keys.column) : undefined;
  return postings && { postings, documents, lookups };
}
