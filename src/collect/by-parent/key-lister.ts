import { sumOf } from "../../memory/arrays.js";
import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import type { Sink } from "../../scan/batch.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import { KeyChain } from "../key-chain.js";
import { readerFor } from "../keys/readers.js";
import type { BucketsSpec } from "../specs.js";

const [MIN_PAGE_KEYS, MAX_PAGE_KEYS] = [2 ** 13, 2 ** 17];

/** Keys, and for each run of them with one parent: that parent and where the run ends. */
export interface KeyPage {
  keys: Slab;
  runs: Slab;
  keyCount: number;
  runCount: number;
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
      store.grow(page.runs, Math.max(page.runCount + count, MIN_PAGE_KEYS / 2) * 8);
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
    const bytes = Math.max(count, MIN_PAGE_KEYS, Math.min(MAX_PAGE_KEYS, (last?.keyCount ?? 0) * 2)) * 4;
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
