import { sumAll, sumOf } from "../memory/arrays.js";
import { wordsFor } from "../memory/kernels.js";
import type { Filter } from "../query/filter.js";
import { type MatchTarget, match } from "../query/match-task.js";
import type { DocSet } from "../scan/workspace.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import type { Execution } from "./execution.js";
import { FilterShortcuts } from "./shortcuts/filters.js";

/** The set of the query's hits. */
export const HITS = 0;

export interface SetRequest {
  filter: Filter;
  space: string;
  /** Whether it has to be right outside the first set, which is the query's. */
  everywhere: boolean;
}

/** A vector comparison goes through this many bytes in the time that collecting takes for one value. */
const BYTES_PER_VALUE = 256;
/** What opening a segment costs, in those terms. */
const SEGMENT_BYTES = 12_288;

/** What a filter reads, if it is made of ranges over single values. Otherwise there is no telling. */
function scannedBytes(execution: Execution, filter: Filter): number {
  if (filter.kind === "bool")
    return sumOf([...filter.must, ...filter.mustNot, ...filter.should], (clause) => scannedBytes(execution, clause));
  const { segments } = execution.source.survey;
  if (filter.kind === "known") return sumOf(segments, ({ maxDoc }) => SEGMENT_BYTES + maxDoc / 8);
  if (filter.kind !== "numberRange" && filter.kind !== "termRange") return Infinity;
  return sumOf(segments, (segment) => {
    const column = segment.columns.get(filter.column);
    return column?.starts ? Infinity : SEGMENT_BYTES + segment.size(column?.space ?? ROOT_SPACE) * (column?.width ?? 1);
  });
}

export function sizeOf({ counts }: DocSet): number {
  return sumAll(counts);
}

const backwards: WeakSet<Execution> = new WeakSet();

/** Makes a search take its ranges from the last to the first. */
export function scanBackwards(execution: Execution): void {
  backwards.add(execution);
}

/** Cuts the segments that `wanted` picks into ranges, as units of work. */
export function rangesOf(
  execution: Execution,
  space: string,
  wanted: (segment: number) => boolean,
  stretch: number = 1,
): number[] {
  const { source, runtime } = execution;
  const rangeDocs = runtime.tuning.rangeDocs * stretch;
  const units: number[] = [];
  // Backwards, the units are written word by word in reverse too, and then turned round as a whole.
  const isBackwards = backwards.has(execution);
  for (let index = 0; index < source.segments.length; index++) {
    const size = wanted(index) ? source.segments[index].segment.size(space) : 0;
    for (let from = 0; from < size; from += rangeDocs) {
      const to = Math.min(size, from + rangeDocs);
      units.push(isBackwards ? to : index, from, isBackwards ? index : to);
    }
  }
  return isBackwards ? units.reverse() : units;
}

/** The live documents of a space. Those of a nested field are the objects of live documents. */
async function liveSet(
  execution: Execution,
  space: string,
  outerOf: (space: string) => Promise<DocSet>,
): Promise<DocSet> {
  const { segments, mappings } = execution.source;
  if (space === ROOT_SPACE) return execution.source.survey.live;
  const outer = await outerOf(mappings.spaceOf(space));
  const counts = Uint32Array.from(segments, ({ segment }) => segment.size(space));
  const bits = counts.map(
    (count, i) => count && outer.bits[i] && execution.scratch(segments[i].segment.arena).alloc(wordsFor(count) * 8),
  );
  await Promise.all(
    segments.map(async ({ segment: { ref } }, i) => {
      if (bits[i])
        counts[i] = await execution.run("liveObjects", { ref, path: space, outer: outer.bits[i], out: bits[i] });
    }),
  );
  return { space, bits, counts };
}

async function liveSets(execution: Execution, spaces: readonly string[]): Promise<Map<string, DocSet>> {
  const sets = new Map<string, DocSet>();
  const liveIn = async (space: string): Promise<DocSet> => {
    const set = sets.get(space) ?? (await liveSet(execution, space, liveIn));
    sets.set(space, set);
    return set;
  };
  for (const space of new Set(spaces)) await liveIn(space);
  return sets;
}

/** Whether a set needs no pass over the documents. One that is only for the query's hits has to be narrowed to them. */
function isSettled({ filter, everywhere }: SetRequest): boolean {
  return filter.kind === "all" || filter.kind === "none" || (filter.kind === "known" && everywhere);
}

function newSet(execution: Execution, request: SetRequest, live: DocSet): DocSet {
  const { filter, space } = request;
  if (filter.kind === "all") return live;
  const { segments } = execution.source.survey;
  const set: DocSet = { space, bits: new Uint32Array(segments.length), counts: new Uint32Array(segments.length) };
  for (let i = 0; filter.kind !== "none" && i < segments.length; i++) {
    const { arena } = segments[i];
    const size = segments[i].size(space);
    if (filter.kind === "known" && isSettled(request)) {
      set.bits[i] = filter.bits[i];
      if (live.bits[i]) arena.kernels.andBits(set.bits[i], live.bits[i], wordsFor(size));
      set.counts[i] = arena.kernels.countBits(set.bits[i], 0, size);
    } else set.bits[i] = execution.scratch(arena).alloc(wordsFor(size) * 8);
  }
  return set;
}

/** Evaluates the query and every filter of a search into bitsets, in one pass over the documents of each space. */
export async function matchSets(execution: Execution, given: readonly SetRequest[]): Promise<DocSet[]> {
  const live = await liveSets(
    execution,
    given.map(({ space }) => space),
  );
  const liveIn = (space: string): DocSet => live.get(space) as DocSet;
  if (given.every(isSettled)) return given.map((request) => newSet(execution, request, liveIn(request.space)));
  const [work, end] = execution.profile.begin("query");
  const shortcuts = new FilterShortcuts(execution);
  const requests = given.map((request) =>
    request.space === ROOT_SPACE ? { ...request, filter: shortcuts.apply(request.filter) } : request,
  );
  const sets = requests.map((request) => newSet(execution, request, liveIn(request.space)));
  const open = [...requests.keys()].filter((i) => !isSettled(requests[i]));
  const scope = execution.scope({ maps: [], docSets: [] });
  const segmentCount = scope.segments.length;

  const matchSpace = async (space: string): Promise<void> => {
    const own = open.filter((i) => requests[i].space === space);
    const targets = own.map((i): MatchTarget => {
      const narrowed = i > 0 && !requests[i].everywhere && requests[0].filter.kind !== "none";
      const within = space === ROOT_SPACE && narrowed ? sets[0].bits : liveIn(space).bits;
      return { filter: requests[i].filter, bits: sets[i].bits, within };
    });
    const units = rangesOf(execution, space, () => true);
    const values = sumOf(execution.source.segments, ({ segment }) => segment.size(space)) * own.length;
    const lease = execution.newLease();
    const { heap, tuning } = execution.runtime;
    const inline =
      sumOf(targets, ({ filter }) => scannedBytes(execution, filter)) <= tuning.inlineValues * BYTES_PER_VALUE;
    const host = { arenas: heap.arenas, shouldYield: () => false };
    const lanes = await execution.runLanes<Uint32Array>(
      { scope, owner: lease.id, work },
      { units, values, maxLanes: inline ? 1 : Infinity },
      async (lane, counts) =>
        inline
          ? match({ lane, space, targets, counts }, host)
          : execution.run("match", { lane, space, targets, counts }),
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
