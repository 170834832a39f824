import { sumOf } from "../memory/arrays.js";
import { wordsFor } from "../memory/kernels.js";
import type { Filter } from "../query/filter.js";
import type { MatchTarget } from "../query/match-task.js";
import type { DocSet } from "../scan/workspace.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import type { Execution } from "./execution.js";

export interface SetRequest {
  filter: Filter;
  space: string;
  /** Whether it has to be right outside the first set, which is the query's. */
  everywhere: boolean;
}

export function sizeOf({ counts }: DocSet): number {
  return sumOf(counts, (count) => count);
}

/** Cuts the segments that `wanted` picks into ranges, as units of work. */
export function rangesOf(
  { source, runtime }: Execution,
  space: string,
  wanted: (segment: number) => boolean,
): number[] {
  const { rangeDocs } = runtime.tuning;
  const units: number[] = [];
  for (const [index, { segment }] of source.segments.entries()) {
    const size = wanted(index) ? segment.size(space) : 0;
    for (let from = 0; from < size; from += rangeDocs) units.push(index, from, Math.min(size, from + rangeDocs));
  }
  return units;
}

function newSet(execution: Execution, { filter, space }: SetRequest): DocSet {
  const { segments } = execution.source;
  const set: DocSet = { space, bits: new Uint32Array(segments.length), counts: new Uint32Array(segments.length) };
  for (const [i, { segment, live, liveCount }] of filter.kind === "none" ? [] : segments.entries()) {
    if (filter.kind !== "all") set.bits[i] = execution.scratch(segment.arena).alloc(wordsFor(segment.size(space)) * 8);
    else [set.bits[i], set.counts[i]] = space === ROOT_SPACE ? [live, liveCount] : [0, segment.size(space)];
  }
  return set;
}

/** Evaluates the query and every filter of a search into bitsets, in one pass over the documents of each space. */
export async function matchSets(execution: Execution, requests: readonly SetRequest[]): Promise<DocSet[]> {
  const sets = requests.map((request) => newSet(execution, request));
  const open = [...requests.keys()].filter(
    (i) => requests[i].filter.kind !== "all" && requests[i].filter.kind !== "none",
  );
  if (open.length === 0) return sets;
  const [work, end] = execution.profile.begin("query");
  const scope = execution.scope({ maps: [], docSets: [] });
  const segmentCount = scope.segments.length;

  const matchSpace = async (space: string): Promise<void> => {
    const own = open.filter((i) => requests[i].space === space);
    const targets = own.map((i): MatchTarget => {
      const narrowed = i > 0 && !requests[i].everywhere && requests[0].filter.kind !== "none";
      const within = space !== ROOT_SPACE ? new Uint32Array(segmentCount) : narrowed ? sets[0].bits : scope.live;
      return { filter: requests[i].filter, bits: sets[i].bits, within };
    });
    const units = rangesOf(execution, space, () => true);
    const values = sumOf(execution.source.segments, ({ segment }) => segment.size(space)) * own.length;
    const lease = execution.newLease();
    const lanes = await execution.runLanes<Uint32Array>(
      { scope, owner: lease.id, work },
      { units, values },
      (lane, counts) => execution.run("match", { lane, space, targets, counts }),
    );
    execution.release(lease);
    for (const { result } of lanes) {
      for (const [t, i] of own.entries())
        for (let s = 0; s < segmentCount; s++) sets[i].counts[s] += result[t * segmentCount + s];
    }
  };
  await Promise.all([...new Set(open.map((i) => requests[i].space))].map(matchSpace));
  end();
  return sets;
}
