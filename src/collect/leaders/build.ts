import type { Arenas } from "../../memory/arena.js";
import type { Address } from "../../memory/kernels.js";
import { PADDING, withScratch } from "../../memory/scratch.js";
import { inWorkspace, type SearchScope, type Workspace } from "../../scan/workspace.js";
import type { StoredPart } from "../../segment/global-ordinals.js";
import { hasBit, viewBits } from "../../segment/live-docs.js";
import { type Column, type Segment, storedValues } from "../../segment/segment.js";
import { Shortlist } from "../frequent-terms.js";
import { totalsLayout } from "../term-totals.js";
import { firstWords, leadersLayout, writeSizes } from "./layout.js";

export const MAX_LEADERS = 2 ** 15;
/** Of a column's values. */
export const MAX_LEADER_SHARE = 1 / 4;

export interface LeadersJob {
  /** Its one map is the column's. */
  scope: SearchScope;
  /** The column's totals, in the arena that the leaders go to. */
  arena: number;
  totals: Address;
  owner: number;
}

/** The arrays being filled. */
interface Target {
  next: Uint32Array;
  docs: Uint32Array;
  lengths: Uint32Array;
  /** The 32-bit words of one digit's bitset. */
  stride: number;
}

function chooseLeaders(space: Workspace, totals: Address): { keys: Uint32Array; starts: Uint32Array; floor: number } {
  const { valueCount } = space.scope.maps[0];
  const { sums, maxima } = totalsLayout(valueCount);
  const shortlist = new Shortlist(space.scratch, { limit: MAX_LEADERS + 1, minCount: 1 }, valueCount);
  shortlist.offer(totals, 4, 0, valueCount, totals + maxima);
  const { keys, counts } = shortlist.best();
  const room = space.arena.f64[(totals + sums) >>> 3] * MAX_LEADER_SHARE;
  const starts = new Uint32Array(keys.length + 1);
  let count = 0;
  for (; count < Math.min(keys.length, MAX_LEADERS) && starts[count] + counts[count] <= room; count++)
    starts[count + 1] = starts[count] + counts[count];
  return { keys: keys.subarray(0, count), starts: starts.subarray(0, count + 1), floor: counts[count] ?? 0 };
}

/** For each of a segment's stored values, its place among the leaders plus 1, or 0. */
function placesIn(
  { arena }: Segment,
  { deltas, size }: StoredPart,
  byGlobalOrd: Uint16Array,
  owner: number,
): Uint16Array {
  const places = new Uint16Array(size + 1);
  if (!deltas) places.set(byGlobalOrd.subarray(0, size), 1);
  else
    withScratch(arena, owner, (scratch) => {
      const globals = arena.view(Uint32Array, scratch.alloc(size * 4), size);
      arena.kernels.unpackOrds(deltas, 0, size, globals.byteOffset);
      for (let ord = 0; ord < size; ord++) places[ord + 1] = byGlobalOrd[globals[ord]];
    });
  return places;
}

function addSegment(
  { next, docs, lengths, stride }: Target,
  segment: Segment,
  { column, live, places, first }: { column: Column; live: Address; places: Uint16Array; first: number },
): void {
  const { arena, maxDoc } = segment;
  const starts = column.starts ? arena.view(Uint32Array, column.starts, maxDoc + 1) : undefined;
  const stored = segment.unsigned(column.values, column.width, storedValues(segment, column));
  const liveBits = viewBits(segment, live);
  for (let doc = 0; doc < maxDoc; doc++) {
    if (liveBits && !hasBit(liveBits, doc)) continue;
    const from = starts ? starts[doc] : doc;
    const to = starts ? starts[doc + 1] : doc + Math.min(1, stored[doc]);
    for (let at = from; at < to; at++) {
      const place = places[stored[at]];
      if (place !== 0) docs[next[place - 1]++] = first + doc;
    }
    for (let rest = to - from, word = (first + doc) >>> 5; rest !== 0; rest >>>= 1, word += stride)
      lengths[word] |= (rest & 1) << doc;
  }
}

export function buildLeaders({ scope, arena: id, totals, owner }: LeadersJob, { arenas }: { arenas: Arenas }): Address {
  return inWorkspace({ scope, arena: id, owner }, arenas, (space) => {
    const { arena } = space;
    const [{ column: name, valueCount, parts }] = scope.maps;
    const segments = space.segments();
    const firsts = firstWords(segments);
    const { keys, starts, floor } = chooseLeaders(space, totals);
    const longest = segments.reduce((most, { columns }) => Math.max(most, columns.get(name)?.maxValuesPerDoc ?? 0), 0);
    const [count, words, digits] = [keys.length, firsts[segments.length], 32 - Math.clz32(longest)];
    const sizes = { count, docCount: starts[count], floor, words, digits };
    const address = arena.claim(owner, leadersLayout(0, sizes).bytes + PADDING);
    const leaders = leadersLayout(address, sizes);
    writeSizes(arena, address, sizes);
    arena.write(leaders.keys, keys);
    arena.write(leaders.starts, starts);
    const byGlobalOrd = new Uint16Array(valueCount);
    for (let place = 0; place < count; place++) byGlobalOrd[keys[place]] = place + 1;
    const target = {
      next: starts,
      docs: arena.view(Uint32Array, leaders.docs, sizes.docCount),
      lengths: arena.view(Uint32Array, leaders.lengths, digits * words * 2).fill(0),
      stride: words * 2,
    };
    for (const [index, segment] of segments.entries()) {
      const column = segment.columns.get(name);
      if (!column || parts[index].size === 0) continue;
      const places = placesIn(segment, parts[index], byGlobalOrd, owner);
      addSegment(target, segment, { column, live: scope.live[index], places, first: firsts[index] * 64 });
    }
    return address;
  });
}
