import { firstWhere, sumOf } from "../memory/arrays.js";
import type { Address } from "../memory/kernels.js";
import { emptySlab, type Slab } from "../memory/scratch.js";
import type { Sink } from "../scan/batch.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import { BucketCollector } from "./bucket-collector.js";
import type { Share } from "./bucket-table.js";
import { collectorFor } from "./collectors.js";
import { KeyChain } from "./key-chain.js";
import { readerFor } from "./keys/readers.js";
import type { BucketRows } from "./results.js";
import type { Selection } from "./selection.js";
import type { BucketsSpec } from "./specs.js";

/** A hash of more entries than this leaves the cache. */
const MIN_ENTRIES = 2 ** 17;
/** So does an array of more cells. */
const MAX_DENSE_CELLS = 2 ** 20;
/** Past this, the list of keys would take more memory than a hash is likely to. */
const MAX_KEYS = 2 ** 26;
const MAX_PAGE_KEYS = 2 ** 17;
/** Runs are copied this many keys at a time, so each parent's keys are followed by a gap. */
const GAP = 12;
/** Pruning a parent's buckets costs about as much as counting this many keys. */
const KEYS_PER_PARENT = 32;

/** Keys, and for each run of them with one parent: that parent and where the run ends. */
export interface KeyPage {
  keys: Slab;
  runs: Slab;
  keyCount: number;
  runCount: number;
}

/** Whether a level is better counted parent by parent than in one table. */
export function countsByParent(
  { levels, weighted, children, selection }: BucketsSpec,
  { parents, values, forced }: { parents: number; values: number; forced?: boolean },
): boolean {
  const [{ keys, hashed }, ...others] = levels;
  if (
    others.length > 0 ||
    !(hashed || parents * keys.size > MAX_DENSE_CELLS) ||
    weighted ||
    children.some((child) => child !== null)
  )
    return false;
  if (selection.zeros || selection.significance) return false;
  if (parents < 2 || values > MAX_KEYS || keys.size > Math.max(values, MIN_ENTRIES) * 8) return false;
  return forced ?? values >= MIN_ENTRIES;
}

/** The lanes' side: they only list each parent's keys, in pages, so that growing copies nothing. */
export class KeyLister {
  private readonly space: Workspace;
  private readonly pages: KeyPage[];
  private readonly chain: KeyChain;

  constructor(space: Workspace, spec: BucketsSpec, pages: KeyPage[]) {
    this.space = space;
    this.pages = pages;
    this.chain = new KeyChain(space, [readerFor(space, spec.levels[0].keys)]);
  }

  open(visit: Visit): Sink {
    const { kernels, store } = this.space;
    const ids = (_level: number, parents: Address, keys: Address, count: number): Address => {
      const page = this.withRoom(count);
      store.grow(page.runs, (page.runCount + count) * 8);
      kernels.copyBytes(page.keys.address + page.keyCount * 4, keys, count * 4);
      page.runCount += kernels.listRuns(parents, count, page.keyCount, page.runs.address + page.runCount * 8);
      page.keyCount += count;
      return 0;
    };
    return this.chain.open(visit, { ids, needsDocs: false }, () => {});
  }

  weight(): number {
    return sumOf(this.pages, ({ keyCount }) => keyCount * 8);
  }

  private withRoom(count: number): KeyPage {
    const last = this.pages.at(-1);
    if (last && (last.keyCount + count) * 4 <= last.keys.bytes) return last;
    const bytes = Math.max(count, Math.min(MAX_PAGE_KEYS, (last?.keyCount ?? 0) * 2)) * 4;
    const page = {
      keys: { address: this.space.store.alloc(bytes), bytes },
      runs: emptySlab(),
      keyCount: 0,
      runCount: 0,
    };
    this.pages.push(page);
    return page;
  }
}

/** The keys of a share of the parents, grouped. Shares are stretches of parents with about as many keys each. */
function groupKeys(
  space: Workspace,
  pages: readonly KeyPage[],
  { parents, share }: { parents: number; share: Share },
): { count: number; keysOf(parent: number): [keys: Address, count: number] } {
  const { kernels, scratch, arena } = space;
  const next = scratch.alloc((parents + 1) * 4);
  kernels.fill32(next, GAP, parents + 1);
  for (const { runs, runCount } of pages) kernels.addRunLengths(runs.address, runCount, next);
  kernels.runStarts(next, parents + 1);
  const starts = arena.read(Uint32Array, next, parents + 1);
  const workBefore = (parent: number): number => starts[parent] + parent * KEYS_PER_PARENT;
  const firstOf = (part: number): number =>
    firstWhere(
      parents,
      (parent) => (workBefore(parent) + workBefore(parent + 1)) / 2 >= (workBefore(parents) * part) / share.parts,
    );
  const [from, to] = [firstOf(share.part), firstOf(share.part + 1)];
  const grouped = scratch.alloc((starts[to] - starts[from]) * 4) - starts[from] * 4;
  for (const { keys, runs, runCount } of pages) {
    space.checkCancelled();
    kernels.groupRuns(runs.address, runCount, keys.address, from, to, next, grouped);
  }
  return {
    count: to - from,
    keysOf: (own) => [grouped + starts[from + own] * 4, starts[from + own + 1] - starts[from + own] - GAP],
  };
}

/** How many of a parent's buckets can survive, if their counts alone tell which cannot. */
function countedLimit({ order: [first], limit, maxCount, after }: Selection): number {
  return first.by === "count" && first.descending && maxCount === Infinity && !after ? limit : Infinity;
}

/**
 * Counts each parent's keys in one array, which is cleared by walking the ordinals that matched. Those that can
 * survive are listed just as a hashed table lists them, and pruned as one.
 */
export function countByParent(
  space: Workspace,
  spec: BucketsSpec,
  pages: readonly KeyPage[],
  options: { parents: number; share: Share },
): BucketRows {
  const { kernels, scratch } = space;
  const { count: parents, keysOf } = groupKeys(space, pages, options);
  const { size } = spec.levels[0].keys;
  const limit = countedLimit(spec.selection);
  const [owners, keys, counts] = [emptySlab(), emptySlab(), emptySlab()];
  const cells = scratch.filled(size * 4);
  const tally = scratch.alloc(1024);
  const totals = new Float64Array(parents * 2);
  let count = 0;
  for (let parent = 0; parent < parents; parent++) {
    const [own, length] = keysOf(parent);
    let distinct = 0;
    for (let done = 0; done < length; done += MAX_PAGE_KEYS) {
      space.checkCancelled();
      distinct = kernels.countKeys(cells, own + done * 4, Math.min(MAX_PAGE_KEYS, length - done), own, distinct);
    }
    scratch.grow(keys, (count + distinct) * 8);
    scratch.grow(counts, (count + distinct) * 4);
    const least = limit === Infinity ? 1 : Math.min(Math.max(1, spec.selection.minCount), 2 ** 32 - 1);
    const [outKeys, outCounts] = [keys.address + count * 8, counts.address + count * 4];
    const listed = kernels.takeCounts(
      cells,
      own,
      distinct,
      least,
      Math.min(limit, distinct),
      tally,
      outKeys,
      outCounts,
    );
    scratch.grow(owners, (count + listed) * 4);
    kernels.fill32(owners.address + count * 4, parent, listed);
    totals[parent * 2] = length;
    totals[parent * 2 + 1] = space.arena.u32[tally >>> 2];
    space.work.buckets += distinct - listed;
    count += listed;
  }
  const table = [{ count, first: 0, hash: { slots: emptySlab(), parents: owners, keys } }];
  const buckets = new BucketCollector(
    space,
    { ...spec, levels: [{ ...spec.levels[0], hashed: true }] },
    { collectorFor, state: { parents, table, counts, children: [] } },
  );
  const ids = scratch.alloc(parents * 4);
  kernels.sequence(ids, 0, parents);
  const rows = buckets.result(ids, parents);
  return limit === Infinity ? rows : { ...rows, totals };
}
