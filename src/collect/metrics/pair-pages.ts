import { sumOf } from "../../memory/arrays.js";
import type { Address } from "../../memory/kernels.js";
import type { Slab } from "../../memory/scratch.js";
import type { Workspace } from "../../scan/workspace.js";

export interface PairPage {
  ids: Slab;
  values: Slab;
  count: number;
}

const MAX_PAGE_PAIRS = 2 ** 17;

/** A list of (bucket, double) in pages, so that growing copies nothing. */
export class PairPages {
  private readonly space: Workspace;
  private readonly pages: PairPage[];

  constructor(space: Workspace, pages: PairPage[]) {
    this.space = space;
    this.pages = pages;
  }

  get count(): number {
    return sumOf(this.pages, ({ count }) => count);
  }

  add(ids: Address, values: Address, count: number): void {
    const { kernels } = this.space;
    const page = this.withRoom(count);
    if (ids) kernels.copyBytes(page.ids.address + page.count * 4, ids, count * 4);
    else kernels.fillBytes(page.ids.address + page.count * 4, 0, count * 4);
    kernels.copyBytes(page.values.address + page.count * 8, values, count * 8);
    page.count += count;
  }

  /** The last page, or a new one if that lacks room for `count` more. */
  private withRoom(count: number): PairPage {
    const { pages } = this;
    const last = pages.at(-1);
    if (last && (last.count + count) * 4 <= last.ids.bytes) return last;
    const capacity = Math.max(count, Math.min(MAX_PAGE_PAIRS, (last?.count ?? 0) * 2));
    const slab = (bytes: number): Slab => ({ address: this.space.store.alloc(bytes), bytes });
    pages.push({ ids: slab(capacity * 4), values: slab(capacity * 8), count: 0 });
    return pages[pages.length - 1];
  }
}
