import type { Aggregation, BucketPlan } from "../../aggregations/definition.js";
import type { BucketRows } from "../../collect/results.js";
import { sumAll } from "../../memory/arrays.js";
import type { DocSet, SearchScope } from "../../scan/workspace.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import { postingsBytes, VALUES_PER_POSTING } from "../../segment/postings.js";
import type { Execution } from "../execution.js";
import { derivedInAll } from "./derived.js";

/** Finding a term's postings costs about as much as searching this many values. */
const VALUES_PER_LOOKUP = 256;

/** Each segment's postings of a keyword column, or undefined while any is still to be built. */
export function postingsOf(execution: Execution, column: string): Uint32Array | undefined {
  return derivedInAll(execution, {
    form: "postings",
    column,
    bytesOf: (_segment, own) => (own.dictionary.size > 0 ? postingsBytes(own) : 0),
  });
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
  // Finding the hits' values costs as much as searching all of them, unless the hits are few.
  const scanned = valueCount * Math.min(1, share * 16);
  const pays =
    deriveValues === 0 ||
    (scanned >= deriveValues && documents * VALUES_PER_POSTING + lookups * VALUES_PER_LOOKUP <= scanned);
  const postings = pays && share > 0 && !scope.maps[keys.map].ofHits ? postingsOf(execution, keys.column) : undefined;
  return postings && { postings, documents, lookups };
}
