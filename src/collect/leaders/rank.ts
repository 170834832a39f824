import type { Arenas, Place } from "../../memory/arena.js";
import type { Address } from "../../memory/kernels.js";
import { type DocSet, inWorkspace, type SearchScope, type Work, type Workspace } from "../../scan/workspace.js";
import { Shortlist } from "../frequent-terms.js";
import type { BucketRows } from "../results.js";
import type { BucketsSpec } from "../specs.js";
import { firstWords, openLeaders } from "./layout.js";

export interface RankJob {
  scope: SearchScope;
  owner: number;
  leaders: Place;
  hits: DocSet;
  spec: BucketsSpec;
}

/** Leaders between two looks at whether the search has stopped. */
const STRETCH = 256;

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
 * The most frequent terms among a set's documents. A term has no more of those than it has in all, so the leaders are
 * counted in order until the next has too few. There are no rows if the leaders run out before that.
 */
export function rankLeaders(
  { scope, owner, leaders: place, hits, spec }: RankJob,
  { arenas }: { arenas: Arenas },
): { rows: BucketRows | undefined; work: Work } {
  return inWorkspace({ scope, arena: place.arena, owner }, arenas, (space) => {
    const { arena, kernels, work } = space;
    const { keys, starts, docs, lengths, count, floor, words, digits } = openLeaders(arena, place.address);
    const bits = joinedBits(space, hits, words);
    const shortlist = new Shortlist(space.scratch, spec.selection, spec.levels[0].keys.size);
    const { address, limit } = shortlist;
    for (let end = 0; work.buckets === end && end < count; ) {
      space.checkCancelled();
      end = Math.min(count, end + STRETCH);
      work.buckets = kernels.shortlistLeaders(address, limit, keys, starts, docs, work.buckets, end, bits);
    }
    work.documents = arena.u32[(starts >>> 2) + work.buckets];
    if (floor >= shortlist.bar) return { rows: undefined, work };
    for (let digit = 0; digit < digits; digit++)
      arena.f64[shortlist.totals >>> 3] += kernels.countBothBits(bits, lengths + digit * words * 8, words) * 2 ** digit;
    return { rows: shortlist.rows(spec), work };
  });
}
