import type { Arenas } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { PADDING } from "../memory/scratch.js";
import { type SearchScope, Workspace } from "../scan/workspace.js";
import { localState } from "./collector.js";
import { addCounts, IN_DICTIONARY, LESS_DELETED } from "./fold-counts.js";
import { COUNT_BLOCK, countBlocks } from "./frequent-terms.js";
import { type LocalCounts, SegmentCounts } from "./segment-counts.js";

// Totals are each term's live documents in a whole index, by global ordinal: 4 bytes each, in whole blocks. Then come
// two doubles, their sum and the number above 0, and each block's maximum.

export function totalsLayout(terms: number): { sums: number; maxima: number; bytes: number } {
  const sums = countBlocks(terms) * COUNT_BLOCK * 4;
  return { sums, maxima: sums + 16, bytes: sums + 16 + countBlocks(terms) * 4 };
}

export interface TotalsJob {
  /** Its one map is the column's. */
  scope: SearchScope;
  arena: number;
  owner: number;
}

/** Folds the dictionaries' counts, less those of deleted documents. */
export function buildTotals({ scope, arena, owner }: TotalsJob, { arenas }: { arenas: Arenas }): Address {
  const [{ column, valueCount, parts }] = scope.maps;
  const spaces = new Map<number, Workspace>();
  const spaceIn = (id: number): Workspace =>
    spaces.get(id) ?? (spaces.set(id, new Workspace(scope, arenas, { arena: id, owner })).get(id) as Workspace);
  const space = spaceIn(arena);
  const keys = { column, map: 0 };
  try {
    const segments = Uint8Array.from(parts, ({ size }, i) => size && (scope.live[i] ? LESS_DELETED : IN_DICTIONARY));
    const locals = space.segments().flatMap((segment, index): LocalCounts[] => {
      if (segments[index] !== LESS_DELETED) return [];
      const state: LocalCounts[] = [];
      const count = new SegmentCounts(spaceIn(segment.arena.id), state).openTerms(
        { index, segment, rows: 0 },
        keys,
        true,
      );
      count?.({ bits: scope.live[index], from: 0, to: segment.maxDoc, wanted: false });
      return localState(space, { arena: segment.arena.id, state });
    });
    const { sums, maxima, bytes } = totalsLayout(valueCount);
    const totals = space.arena.claim(owner, bytes + PADDING);
    space.kernels.fillBytes(totals, 0, bytes);
    addCounts(space, { keys, stored: { segments }, locals }, totals, 0, valueCount);
    space.kernels.summariseCounts(totals, 4, valueCount, 1, totals + maxima, totals + sums);
    return totals;
  } finally {
    for (const each of spaces.values()) each.dispose();
  }
}
