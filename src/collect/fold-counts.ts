import { type Arena, arenaOf, type Place } from "../memory/arena.js";
import { sumOf } from "../memory/arrays.js";
import { type Address, wordsFor } from "../memory/kernels.js";
import type { Workspace } from "../scan/workspace.js";
import type { Column } from "../segment/segment.js";
import type { LocalCounts } from "./segment-counts.js";
import type { TermKeys } from "./specs.js";

/** A stretch of global ordinals whose counts stay in the cache while every segment adds to them. */
const STRETCH = 2 ** 13;

/** So many counts of one byte add up to no more than two bytes hold. */
const BYTES_PER_HALF = 256;

/** Where a segment's counts come from, if all of its live documents are hits. The others have 0, and are counted. */
export const [IN_DICTIONARY, LESS_DELETED, IN_TOTALS] = [1, 2, 3];

/** The counts that stand in for a scan. */
export interface StoredCounts {
  /** LESS_DELETED means the dictionary's, less what the lanes count of deleted documents. */
  segments: Uint8Array;
  /** The whole index's, in global ordinals. */
  totals?: Place;
}

/** What is known of one column's counts. */
export interface CountSources {
  keys: Pick<TermKeys, "column" | "map">;
  stored: StoredCounts;
  /** What the lanes counted, in segment ordinals: the hits, or the deleted documents. */
  locals: readonly LocalCounts[];
}

interface Source {
  deltas: Address;
  members: Address;
  size: number;
  width: number;
  base: Address;
  /** Counts to add to those at `base`, or to `subtract` from them. */
  others: Address[];
  subtract: boolean;
  /** The segment ordinal to go on from. */
  next: number;
}

/** Bytes of any arena, in this workspace's, since a kernel sees only one. */
function localBytes(space: Workspace, arena: Arena, address: Address, bytes: number): Address {
  return arena === space.arena || !address ? address : space.scratch.copy(arena.bytes(address, bytes));
}

/** Turns counts in segment ordinals into global ones, a stretch at a time, translating each term once through the OrdinalMap. */
export class CountFolder {
  readonly stretch: number;
  /** The bytes of a cell that no sum can overflow. */
  readonly narrowest: 2 | 4;
  private readonly space: Workspace;
  private readonly sources: Source[];
  private readonly combined: Address;
  private readonly halves: Address;
  private readonly bytewide: number;

  /** It is for the `count` global ordinals from `first` on. */
  constructor(space: Workspace, { keys, stored, locals }: CountSources, first: number, count: number) {
    const { valueCount, parts } = space.scope.maps[keys.map];
    const aligned =
      first % 64 === 0 && (count % 64 === 0 || first + count === valueCount) && first + count <= valueCount;
    const counted = Array.from(stored.segments, (): Address[] => []);
    for (const local of locals) counted[local.segment].push(local.counts.address);
    this.space = space;
    this.sources = counted.flatMap((addresses, index): Source | [] => {
      const subtract = stored.segments[index] !== 0;
      if (!subtract && addresses.length === 0) return [];
      const { arena, columns } = space.segment(index);
      const { size, countWidth: width, counts } = (columns.get(keys.column) as Column).dictionary;
      const here = (address: Address, bytes: number): Address => localBytes(space, arena, address, bytes);
      const deltas = here(parts[index].deltas, parts[index].deltaWords * 4);
      const lanes = addresses.map((address) => address + width);
      const [base, ...others] = subtract ? [here(counts, size * width), ...lanes] : lanes;
      const members = aligned && width <= 2 ? here(parts[index].members, wordsFor(valueCount) * 8) : 0;
      return { deltas, members, size, width, base, others, subtract, next: space.kernels.ceilOrd(deltas, size, first) };
    });
    // Many small segments gain nothing from short stretches, and would pay for each.
    this.stretch = STRETCH * Math.max(1, Math.ceil(this.sources.length / 32));
    this.bytewide = sumOf(this.sources, ({ members, width }) => Number(members !== 0 && width === 1));
    this.narrowest = this.sources.length <= BYTES_PER_HALF && this.sources.every(({ width }) => width === 1) ? 2 : 4;
    const cells = Math.min(this.stretch, count);
    this.combined = this.sources.some(({ others }) => others.length > 0) ? space.scratch.alloc(cells * 4) : 0;
    // They are drained eight at a time, and what lies past the last must add nothing.
    this.halves = this.bytewide > 0 ? space.scratch.filled((cells + 8) * 2) : 0;
  }

  /** Adds to the cells of the global ordinals [start, stop), which follow those of the last call. */
  add(cells: Address, cellWidth: 2 | 4, start: number, stop: number): void {
    const { space, combined, bytewide } = this;
    const { kernels } = space;
    const halves = cellWidth === 2 ? cells : this.halves;
    let spread = 0;
    space.checkCancelled();
    for (const source of this.sources) {
      const { deltas, members, size, width, base, others, subtract, next } = source;
      const end = members ? next + kernels.countBits(members, start, stop) : kernels.ceilOrd(deltas, size, stop);
      if (others.length > 0) kernels.copyBytes(combined, base + next * width, (end - next) * width);
      for (const other of others) kernels.combineCounts(combined, other + next * width, width, end - next, subtract);
      const amounts = others.length > 0 ? combined : base + next * width;
      if (members)
        kernels.spreadCounts(width === 1 ? halves : cells, members + start / 8, stop - start, amounts, width);
      else kernels.foldCounts(cells - start * cellWidth, cellWidth, deltas, amounts - next * width, width, next, end);
      if (halves !== cells && members && width === 1 && (++spread === bytewide || spread % BYTES_PER_HALF === 0))
        kernels.drainHalves(cells, halves, stop - start);
      space.work.terms += end - next;
      source.next = end;
    }
  }
}

/** Adds all that is known to the counts of `count` global ordinals, from `first` on. */
export function addCounts(
  space: Workspace,
  sources: CountSources,
  counts: Address,
  first: number,
  count: number,
): void {
  const { totals, segments } = sources.stored;
  if (totals) {
    const here = localBytes(space, arenaOf(space.arenas, totals.arena), totals.address + first * 4, count * 4);
    space.kernels.absorbCounts(counts, here, 4, count, 0);
  } else if (sources.locals.length > 0 || segments.some(Boolean)) {
    const folder = new CountFolder(space, sources, first, count);
    for (let done = 0; done < count; done += folder.stretch)
      folder.add(counts + done * 4, 4, first + done, first + Math.min(count, done + folder.stretch));
  }
}
