import type { Place } from "../../memory/arena.js";
import type { Address } from "../../memory/kernels.js";
import type { Host } from "../../scan/lane.js";
import { type DocSet, inWorkspace, type SearchScope, type Work, type Workspace } from "../../scan/workspace.js";
import { type Best, Shortlist } from "../frequent-terms.js";
import { firstWords, openLeaders } from "./layout.js";

export interface RankJob {
  scope: SearchScope;
  owner: number;
  leaders: Place;
  hits: DocSet;
  /** Words beside the leaders: the first one that no task has taken, and then a count for each task. */
  shared: Address;
  task: number;
  tasks: number;
  limit: number;
  minCount: number;
  /** The documents that a task takes at a time. */
  stretch: number;
}

export interface Ranked {
  best: Best;
  /** Once it is done, the task's part of the number of the hits' values. */
  values: number;
  done: boolean;
  work: Work;
}

/** A set's bits for all segments in a row. Those of deleted documents may be set, since no leader lists one. */
function joinedBits(space: Workspace, { bits, counts }: DocSet, words: number): Address {
  const { kernels, arena } = space;
  const segments = space.segments();
  const firsts = firstWords(segments);
  const joined = space.scratch.alloc(words * 8);
  for (let i = 0; i < segments.length; i++) {
    const at = joined + firsts[i] * 8;
    const bytes = (firsts[i + 1] - firsts[i]) * 8;
    if (!bits[i]) kernels.fillBytes(at, counts[i] > 0 ? 0xff : 0, bytes);
    else if (segments[i].arena === arena) kernels.copyBytes(at, bits[i], bytes);
    else arena.write(at, segments[i].arena.bytes(bits[i], bytes));
  }
  return joined;
}

/**
 * The most frequent terms among a set's documents, out of those leaders that this task takes. A term has no more hits
 * than it has documents, so the leaders are counted in order until the next has too few.
 */
export function rankLeaders(job: RankJob, host: Host): Ranked {
  const { scope, owner, leaders: place, limit, task, tasks } = job;
  return inWorkspace({ scope, arena: place.arena, owner }, host.arenas, (space) => {
    const { arena, kernels, work } = space;
    const { keys, starts, docs, lengths, count, words, digits } = openLeaders(arena, place.address);
    const startOf = (leader: number): number => arena.u32[(starts >>> 2) + leader];
    const cursor = arena.view(Uint32Array, job.shared, 1);
    const reached = arena.view(Uint32Array, job.shared + 4, tasks);
    const bits = joinedBits(space, job.hits, words);
    const shortlist = new Shortlist(space.scratch, job, Infinity);
    do {
      space.checkCancelled();
      const from = Atomics.load(cursor, 0);
      if (from >= count) break;
      const to = Math.min(count, from + Math.ceil(job.stretch / (startOf(from + 1) - startOf(from))));
      if (Atomics.compareExchange(cursor, 0, from, to) !== from) continue;
      // Each task has its share of `limit` terms at the count it has reached, so no winner is under the least of those.
      shortlist.bar = Math.max(shortlist.bar, Math.min(...reached));
      const end = kernels.shortlistLeaders(shortlist.address, limit, keys, starts, docs, from, to, bits);
      reached[task] = Math.max(reached[task], shortlist.countAt(Math.ceil(limit / tasks)));
      if (end < to) Atomics.store(cursor, 0, count);
      work.buckets += end - from;
      work.documents += startOf(end) - startOf(from);
    } while (!host.shouldYield());
    const done = Atomics.load(cursor, 0) >= count;
    let values = 0;
    for (let digit = task; done && digit < digits; digit += tasks)
      values += kernels.countBothBits(bits, lengths + digit * words * 8, words) * 2 ** digit;
    return { best: shortlist.best(), values, done, work };
  });
}
