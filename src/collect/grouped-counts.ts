import type { Address } from "../memory/kernels.js";
import type { Slab } from "../memory/scratch.js";
import type { Sink } from "../scan/batch.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import { BucketCollector } from "./bucket-collector.js";
import { collectorFor } from "./collectors.js";
import { KeyChain } from "./key-chain.js";
import { readerFor } from "./keys/readers.js";
import { type PairPage, PairPages } from "./pair-pages.js";
import type { BucketsSpec } from "./specs.js";

/** A hash of more entries than this leaves the cache. */
const MIN_ENTRIES = 2 ** 17;
/** Past this, the list of pairs would take more memory than a hash is likely to. */
const MAX_PAIRS = 2 ** 26;

/** Whether a level is better counted parent by parent than in one hash. */
export function countsByParent(
  { levels, weighted, children, selection }: BucketsSpec,
  { parents, values, forced }: { parents: number; values: number; forced?: boolean },
): boolean {
  const [{ keys, hashed }, ...others] = levels;
  if (others.length > 0 || !hashed || weighted || children.some((child) => child !== null)) return false;
  if (selection.zeros || selection.significance) return false;
  if (parents < 2 || values > MAX_PAIRS || keys.size > Math.max(values, MIN_ENTRIES) * 8) return false;
  return forced ?? values >= MIN_ENTRIES;
}

/** The lanes' side: they only list each (parent, key). */
export class PairLister {
  private readonly pages: PairPages;
  private readonly chain: KeyChain;

  constructor(space: Workspace, spec: BucketsSpec, state: PairPage[]) {
    this.pages = new PairPages(space, 4, state);
    this.chain = new KeyChain(space, [readerFor(space, spec.levels[0].keys)]);
  }

  open(visit: Visit): Sink {
    const ids = (_level: number, parents: Address, keys: Address, count: number): Address => {
      this.pages.add(parents, keys, count);
      return 0;
    };
    return this.chain.open(visit, { ids, needsDocs: false }, () => {});
  }

  weight(): number {
    return this.pages.count * 8;
  }
}

/**
 * Sorts the pairs of the parents [from, to) by parent, and counts each parent's keys in one array, which is cleared by
 * walking the ordinals that matched. The result lists them just as a hashed table does, and is pruned as one.
 */
export function countByParent(
  space: Workspace,
  spec: BucketsSpec,
  pages: readonly PairPage[],
  parents: { from: number; to: number; all: number },
): BucketCollector {
  const { kernels, scratch } = space;
  const { from, to } = parents;
  const { u32 } = space.arena;
  const runs = scratch.filled((parents.all + 1) * 4);
  for (const { ids, count } of pages) if (count > 0) kernels.countIds(runs, ids.address, count, 1);
  const next = runs + from * 4;
  kernels.runStarts(next, to - from + 1);
  const total = u32[(next >>> 2) + to - from];
  const grouped = scratch.alloc(total * 4);
  for (const { ids, values, count } of pages) {
    space.checkCancelled();
    kernels.groupKeys(ids.address, values.address, count, from, to, next, grouped);
  }

  const slab = (bytes: number): Slab => ({ address: scratch.alloc(bytes), bytes });
  const [owners, keys, counts] = [slab(total * 4), slab(total * 8), slab(total * 4)];
  const cells = scratch.filled(spec.levels[0].keys.size * 4);
  let count = 0;
  for (let parent = 0, start = 0; parent < to - from; start = u32[(next >>> 2) + parent++]) {
    space.checkCancelled();
    const length = u32[(next >>> 2) + parent] - start;
    const distinct = kernels.countRun(
      cells,
      grouped + start * 4,
      length,
      keys.address + count * 8,
      counts.address + count * 4,
    );
    kernels.fill32(owners.address + count * 4, parent, distinct);
    count += distinct;
  }
  const table = [{ count, first: 0, hash: { slots: slab(0), parents: owners, keys } }];
  return new BucketCollector(space, spec, { collectorFor, state: { parents: to - from, table, counts, children: [] } });
}
