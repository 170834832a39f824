import { firstWhere } from "../../memory/arrays.js";
import type { Address } from "../../memory/kernels.js";
import type { Workspace } from "../../scan/workspace.js";
import type { Share } from "../bucket-table.js";
import type { KeyPage } from "./key-lister.js";

/** Runs are copied this many keys at a time, so each parent's keys are followed by a gap. */
export const GAP = 12;
/** Pruning a parent's buckets costs about as much as counting this many keys. */
const KEYS_PER_PARENT = 32;

/** Parent p has the keys from starts[p] up to the gap before starts[p + 1]. `starts` lies in the arena. */
export interface GroupedKeys {
  keys: Address;
  starts: Uint32Array;
}

/** The keys of a share of the parents, grouped. Shares are stretches of parents with about as many keys each. */
export function groupKeys(
  space: Workspace,
  pages: readonly KeyPage[],
  { parents, share }: { parents: number; share: Share },
): GroupedKeys {
  const { kernels, scratch, arena } = space;
  const next = scratch.alloc((parents + 1) * 4);
  kernels.fill32(next, GAP, parents + 1);
  for (const { runs, runCount } of pages) kernels.addRunLengths(runs.address, runCount, next);
  kernels.runStarts(next, parents + 1);
  const starts = arena.view(Uint32Array, scratch.alloc((parents + 1) * 4), parents + 1);
  kernels.copyBytes(starts.byteOffset, next, starts.byteLength);
  const workBefore = (parent: number): number => starts[parent] + parent * KEYS_PER_PARENT;
  const middleOf = (parent: number): number => (workBefore(parent) + workBefore(parent + 1)) / 2;
  const firstOf = (part: number): number =>
    firstWhere(parents, (parent) => middleOf(parent) >= (workBefore(parents) * part) / share.parts);
  const [from, to] = [firstOf(share.part), firstOf(share.part + 1)];
  const keys = scratch.alloc((starts[to] - starts[from]) * 4) - starts[from] * 4;
  for (const page of pages) {
    space.checkCancelled();
    kernels.groupRuns(page.runs.address, page.runCount, page.keys.address, from, to, next, keys);
  }
  return { keys, starts: starts.subarray(from, to + 1) };
}
