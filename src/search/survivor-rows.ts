import type { Aggregation, BucketPlan } from "../aggregations/definition.js";
import type { BucketRows } from "../collect/results.js";
import { writeSavedRows } from "../collect/saved-rows.js";
import { sumAll, sumOf } from "../memory/arrays.js";
import type { Address } from "../memory/kernels.js";
import type { DocSet, SearchScope } from "../scan/workspace.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import { hasBit, viewBits } from "../segment/live-docs.js";
import { postingsBytes, postingsReader } from "../segment/postings.js";
import type { Column } from "../segment/segment.js";
import { derived } from "./derived.js";
import type { Execution } from "./execution.js";
import type { LiveSegment } from "./searchable.js";

/** The most documents and look-ups to go through on the main thread. */
const MAX_ROWS = 16384;
const MAX_LOOKUPS = 2048;

function postingsOf({ runtime }: Execution, { segment, lease }: LiveSegment, column: string): Address {
  return derived(runtime, {
    leases: [lease],
    name: `postings of ${column}`,
    bytes: postingsBytes(segment.columns.get(column) as Column),
    build: (pool) => pool.runToEnd("buildPostings", { segment: segment.ref, column, owner: lease.id }),
  });
}

/**
 * The rows of a top-level `terms` whose survivors have few documents, read from postings so that no column is scanned
 * for them. Undefined where that does not apply, or while the postings are not there.
 */
export function survivorRows(
  execution: Execution,
  scope: SearchScope,
  { plan, result }: Aggregation,
  hits: DocSet,
): number[] | undefined {
  const { postingsValues } = execution.runtime.tuning;
  const [keys, other] = (plan as BucketPlan).sources.map((source) => source.spec());
  if (other || keys.kind !== "terms" || keys.missing || hits.space !== ROOT_SPACE) return undefined;
  const { parts } = scope.maps[keys.map];
  const {
    keys: [survivors],
    counts,
  } = result as BucketRows;
  const sources = [...execution.source.segments.entries()].filter(
    ([index]) => parts[index].size > 0 && hits.counts[index] > 0,
  );
  const columnOf = ({ segment }: LiveSegment): Column => segment.columns.get(keys.column) as Column;
  const docsPerHit = sumOf(sources, ([, { segment }]) => segment.maxDoc) / sumAll(hits.counts);
  const isFew = survivors.length * sources.length <= MAX_LOOKUPS && sumAll(counts) * docsPerHit <= MAX_ROWS / 2;
  const isLarge = sumOf(sources, ([, source]) => columnOf(source).valueCount) / docsPerHit >= postingsValues;
  if (!isFew || !isLarge || sources.some(([index]) => parts[index].subset)) return undefined;

  const postings = sources.map(([, source]) => postingsOf(execution, source, keys.column));
  if (postings.includes(0)) return undefined;

  const units: number[] = [];
  let visited = 0;
  for (const [i, [index, source]] of sources.entries()) {
    const { segment } = source;
    const docsOf = postingsReader(segment, columnOf(source), postings[i]);
    const bits = viewBits(segment, hits.bits[index]);
    const rows = { docs: [] as number[], parents: [] as number[] };
    for (let row = 0; row < survivors.length; row++) {
      const ord = segment.arena.kernels.segmentOrd(parts[index].deltas, parts[index].size, survivors[row] as number);
      const docs = ord < 0 ? [] : docsOf(ord);
      visited += docs.length;
      if (visited > MAX_ROWS) return undefined;
      for (const doc of docs) {
        if (bits && !hasBit(bits, doc)) continue;
        rows.docs.push(doc);
        rows.parents.push(row);
      }
    }
    units.push(
      ...writeSavedRows(execution.scratch(segment.arena), { segment: index, blockDocs: scope.blockDocs, ...rows }),
    );
  }
  return units;
}
