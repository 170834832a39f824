import type { Arenas } from "../../memory/arena.js";
import type { Address } from "../../memory/kernels.js";
import { PADDING, type Scratch, withScratch } from "../../memory/scratch.js";
import { inWorkspace, type SearchScope, type Workspace } from "../../scan/workspace.js";
import type { StoredPart } from "../../segment/global-ordinals.js";
import { hasBit, viewBits } from "../../segment/live-docs.js";
import { type Column, type Segment, storedValues } from "../../segment/segment.js";
import { Shortlist } from "../frequent-terms.js";
import { totalsLayout } from "../term-totals.js";
import { firstWords, leadersLayout, writeSizes } from "./layout.js";

/** How many leaders there are at most, and what share of the column's values they may have. */
interface Reach {
  terms: number;
  share: number;
}

export interface LeadersJob {
  /** Its one map is the column's. */
  scope: SearchScope;
  /** The column's totals, in the arena that the leaders go to. */
  arena: number;
  totals: Address;
  reach: Reach;
  owner: number;
}

/** The arrays being filled. */
interface Target {
  /** Where each leader's next document goes. */
  next: Address;
  docs: Address;
  lengths: Uint32Array;
  /** The 32-bit words of one digit's bitset. */
  stride: number;
}

const BLOCK_VALUES = 2048;

function chooseLeaders(
  space: Workspace,
  totals: Address,
  reach: Reach,
): { keys: Uint32Array; starts: Uint32Array; floor: number } {
  const { valueCount } = space.scope.maps[0];
  const { sums, maxima } = totalsLayout(valueCount);
  const shortlist = new Shortlist(space.scratch, { limit: reach.terms + 1, minCount: 1 }, valueCount);
  shortlist.offer(totals, 4, 0, valueCount, totals + maxima);
  const { keys, counts } = shortlist.best();
  const room = space.arena.f64[(totals + sums) >>> 3] * reach.share;
  const starts = new Uint32Array(keys.length + 1);
  let count = 0;
  for (; count < Math.min(keys.length, reach.terms) && starts[count] + counts[count] <= room; count++)
    starts[count + 1] = starts[count] + counts[count];
  return { keys: keys.subarray(0, count), starts: starts.subarray(0, count + 1), floor: counts[count] ?? 0 };
}

/** For each of a segment's stored values, its place among the leaders plus 1, or 0. */
function placesIn(
  scratch: Scratch,
  segment: Segment,
  { deltas, size }: StoredPart,
  byGlobalOrd: Address,
  owner: number,
): Address {
  const { arena, kernels } = scratch;
  const places = scratch.alloc((size + 1) * 4);
  arena.u32[places >>> 2] = 0;
  if (!deltas) kernels.sequence(places + 4, 0, size);
  else
    withScratch(segment.arena, owner, (beside) => {
      const globals = beside.alloc(size * 4);
      beside.kernels.unpackOrds(deltas, 0, size, globals);
      arena.write(places + 4, beside.arena.bytes(globals, size * 4));
    });
  kernels.readOrds(byGlobalOrd, 4, places + 4, 0, size, 0, places + 4);
  return places;
}

function addSegment(
  scratch: Scratch,
  { next, docs, lengths, stride }: Target,
  segment: Segment,
  { column, live, places, first }: { column: Column; live: Address; places: Address; first: number },
): void {
  const { arena, maxDoc } = segment;
  const starts = column.starts ? arena.view(Uint32Array, column.starts, maxDoc + 1) : undefined;
  const stored = segment.unsigned(column.values, column.width, storedValues(segment, column));
  const liveBits = viewBits(segment, live);
  const room = BLOCK_VALUES + column.maxValuesPerDoc;
  const [ords, owners] = [0, 1].map(() => scratch.arena.view(Uint32Array, scratch.alloc(room * 4), room));
  const list = (count: number): void =>
    scratch.kernels.listUnderLeaders(ords.byteOffset, owners.byteOffset, count, places, next, docs);
  let count = 0;
  for (let doc = 0; doc < maxDoc; doc++) {
    if (liveBits && !hasBit(liveBits, doc)) continue;
    const from = starts ? starts[doc] : doc;
    const to = starts ? starts[doc + 1] : doc + Math.min(1, stored[doc]);
    for (let at = from; at < to; at++, count++) {
      ords[count] = stored[at];
      owners[count] = first + doc;
    }
    for (let rest = to - from, word = (first + doc) >>> 5; rest !== 0; rest >>>= 1, word += stride)
      lengths[word] |= (rest & 1) << doc;
    if (count < BLOCK_VALUES) continue;
    list(count);
    count = 0;
  }
  list(count);
}

export function buildLeaders(
  { scope, arena: id, totals, reach, owner }: LeadersJob,
  { arenas }: { arenas: Arenas },
): Address {
  return inWorkspace({ scope, arena: id, owner }, arenas, (space) => {
    const { arena } = space;
    const [{ column: name, valueCount, parts }] = scope.maps;
    const segments = space.segments();
    const firsts = firstWords(segments);
    const { keys, starts, floor } = chooseLeaders(space, totals, reach);
    const longest = segments.reduce((most, { columns }) => Math.max(most, columns.get(name)?.maxValuesPerDoc ?? 0), 0);
    const [count, words, digits] = [keys.length, firsts[segments.length], 32 - Math.clz32(longest)];
    const sizes = { count, docCount: starts[count], floor, words, digits };
    const address = arena.claim(owner, leadersLayout(0, sizes).bytes + PADDING);
    const leaders = leadersLayout(address, sizes);
    writeSizes(arena, address, sizes);
    arena.write(leaders.keys, keys);
    arena.write(leaders.starts, starts);
    const byGlobalOrd = space.scratch.filled(valueCount * 4);
    for (let place = 0; place < count; place++) arena.u32[(byGlobalOrd >>> 2) + keys[place]] = place + 1;
    const target = {
      next: space.scratch.copy(starts),
      docs: leaders.docs,
      lengths: arena.view(Uint32Array, leaders.lengths, digits * words * 2).fill(0),
      stride: words * 2,
    };
    for (const [index, segment] of segments.entries()) {
      const column = segment.columns.get(name);
      if (!column || parts[index].size === 0) continue;
      withScratch(arena, owner, (scratch) => {
        const places = placesIn(scratch, segment, parts[index], byGlobalOrd, owner);
        addSegment(scratch, target, segment, { column, live: scope.live[index], places, first: firsts[index] * 64 });
      });
    }
    return address;
  });
}
