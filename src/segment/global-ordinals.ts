import { type Arenas, arenaOf, type Place } from "../memory/arena.js";
import { type Address, wordsFor } from "../memory/kernels.js";
import { PADDING } from "../memory/scratch.js";
import { MonotonicInts } from "../ordinals/monotonic-ints.js";
import { largestFirst, type MapPart, OrdinalMap } from "../ordinals/ordinal-map.js";
import { PackedInts } from "../ordinals/packed-ints.js";
import { asTerm, ListCursor, type Term, type TermCursor } from "../ordinals/terms.js";
import type { Segment } from "./segment.js";

/** A segment's part of a map, which lies in the segment's arena. */
export interface StoredPart {
  /** The number of terms mapped. */
  size: number;
  deltas: Address;
  deltaWords: number;
  /** A bit for each global ordinal that the segment has, where it has many of them: it makes folding counts faster. */
  members: Address;
  /** The ascending ordinals that are mapped, when the map covers only the terms of one search's hits. */
  subset: Address;
}

/** The OrdinalMap of one column over a list of segments, in a form that crosses threads. */
export interface StoredMap {
  column: string;
  valueCount: number;
  bytes: number;
  parts: StoredPart[];
  holders: Place & { bits: number };
  /** Whether it covers only the terms of one search's hits. */
  ofHits?: boolean;
}

/** A segment's terms, or those with the ordinals in `subset`. */
export function cursorOver(segment: Segment, column: string, subset?: Uint32Array): TermCursor {
  const terms = segment.terms(column);
  if (!subset) return terms;
  return new ListCursor(subset.length, (index) => {
    terms.seek(subset[index]);
    return terms;
  });
}

/** Spreading eight counts by a bitset costs about as much as translating one and a half. */
const MEMBER_SHARE = 0.2;

interface StoreOptions {
  column: string;
  segments: readonly Segment[];
  owner: number;
  subsets?: readonly Uint32Array[];
}

/** Copies a map to where the kernels can read it. There must be at least one segment. */
export function storeMap(map: OrdinalMap, { column, segments, owner, subsets }: StoreOptions): StoredMap {
  const store = ({ arena }: Segment, words: Uint32Array | undefined): Address => {
    if (!words || words.length === 0) return 0;
    const address = arena.claim(owner, words.byteLength + PADDING);
    arena.write(address, words);
    return address;
  };
  const memberBytes = wordsFor(map.valueCount) * 8;
  const parts = map.parts.map(({ size, deltas: packed }, index): StoredPart => {
    const { arena } = segments[index];
    const deltas = store(segments[index], packed?.words);
    const members =
      deltas && !subsets && size >= map.valueCount * MEMBER_SHARE ? arena.claim(owner, memberBytes + PADDING) : 0;
    if (members) {
      arena.kernels.fillBytes(members, 0, memberBytes);
      arena.kernels.markGlobalOrds(deltas, size, members);
    }
    return {
      size,
      deltas,
      members,
      deltaWords: packed?.words.length ?? 0,
      subset: store(segments[index], subsets?.[index]),
    };
  });
  const bytes = map.byteLength + parts.filter(({ members }) => members).length * memberBytes;
  const holders = {
    arena: segments[0].arena.id,
    address: store(segments[0], map.holders.words),
    bits: map.holders.bits,
  };
  return { column, valueCount: map.valueCount, bytes, parts, holders, ofHits: subsets !== undefined };
}

export function viewPart({ size, deltas, deltaWords }: StoredPart, { arena }: Segment): MapPart {
  return { size, deltas: deltas ? new MonotonicInts(size, arena.view(Uint32Array, deltas, deltaWords)) : null };
}

/** For each global ordinal, a segment that holds its term. */
export function holdersOf({ valueCount, holders }: StoredMap, arenas: Arenas): PackedInts {
  const words = holders.address
    ? arenaOf(arenas, holders.arena).view(Uint32Array, holders.address, Math.ceil((valueCount * holders.bits) / 32))
    : new Uint32Array(0);
  return new PackedInts(valueCount, holders.bits, words);
}

/** Translates between a column's terms and their global ordinals. */
export class GlobalOrdinals {
  readonly stored: StoredMap;
  readonly map: OrdinalMap;
  private readonly segments: readonly Segment[];
  private readonly cursors: TermCursor[] = [];

  constructor(stored: StoredMap, segments: readonly Segment[], arenas: Arenas) {
    const parts = stored.parts.map((part, index) => viewPart(part, segments[index]));
    this.stored = stored;
    this.segments = segments;
    this.map = new OrdinalMap(parts, holdersOf(stored, arenas));
  }

  /** The term, valid until the next call. */
  term(globalOrd: number): Term {
    const segment = this.map.firstSegment(globalOrd);
    const cursor = this.cursor(segment);
    const { deltas, size } = this.stored.parts[segment];
    cursor.seek(this.segments[segment].arena.kernels.ceilOrd(deltas, size, globalOrd));
    return cursor;
  }

  /** The first global ordinal whose term is not before `bytes`, and whether it is that very term. */
  seekCeil(bytes: Uint8Array): { ord: number; found: boolean } {
    let ord = this.map.valueCount;
    for (const segment of largestFirst(this.stored.parts)) {
      const cursor = this.cursor(segment);
      if (cursor.seekCeil(asTerm(bytes))) return { ord: this.map.globalOrd(segment, cursor.ord), found: true };
      if (cursor.ord < cursor.size) ord = Math.min(ord, this.map.globalOrd(segment, cursor.ord));
    }
    return { ord, found: false };
  }

  private cursor(index: number): TermCursor {
    if (!this.cursors[index]) {
      const segment = this.segments[index];
      const { size, subset } = this.stored.parts[index];
      const mapped = subset || size === 0 ? segment.arena.view(Uint32Array, subset, size) : undefined;
      this.cursors[index] = cursorOver(segment, this.stored.column, mapped);
    }
    return this.cursors[index];
  }
}

/** The map of a column that needs no merging, because only the first segment can have terms. */
export function trivialMap(column: string, segments: readonly Segment[]): StoredMap | undefined {
  const sizes = segments.map((segment) => segment.columns.get(column)?.dictionary.size ?? 0);
  if (sizes.some((size, index) => index > 0 && size > 0)) return undefined;
  const parts = sizes.map((size) => ({ size, deltas: 0, deltaWords: 0, members: 0, subset: 0 }));
  return { column, valueCount: sizes[0] ?? 0, bytes: 0, parts, holders: { arena: 0, address: 0, bits: 0 } };
}
