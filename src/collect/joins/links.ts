// A join goes through the global ordinals of the parents' ids, in two passes. The first lists (bucket, ordinal) for one
// side. In the second, each document of the other side looks its own ordinal up, and so finds the buckets that it is in.
import { arenaOf } from "../../memory/arena.js";

import type { Address } from "../../memory/kernels.js";
import { Scratch } from "../../memory/scratch.js";
import type { Sink } from "../../scan/batch.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import type { Collector } from "../collector.js";
import { KeyChain } from "../key-chain.js";
import { TermKeyReader } from "../keys/term-keys.js";
import type { MetricResult } from "../results.js";
import type { LinkPage, LinksSpec } from "../specs.js";
import { type Move, within } from "./nested-moves.js";

const MAX_PAGE_LINKS = 2 ** 16;

/** The first pass. Its pages stay where the lanes wrote them, until the search ends. */
export class LinksCollector implements Collector<{ pages: LinkPage[] }> {
  readonly state: { pages: LinkPage[] };
  private readonly space: Workspace;
  private readonly store: Scratch;
  private readonly chain: KeyChain;
  private readonly keep: Move;

  constructor(space: Workspace, spec: LinksSpec, state: { pages: LinkPage[] } = { pages: [] }) {
    this.space = space;
    this.state = state;
    this.keep = within(space, spec.set);
    this.store = new Scratch(space.arena, spec.owner);
    this.chain = new KeyChain(space, [new TermKeyReader(space, spec.ids)]);
  }

  reserve(): void {}

  open(visit: Visit): Sink {
    const { kernels } = this.space;
    const ids = (_level: number, parents: Address, ords: Address, count: number): Address => {
      const page = this.pageFor(count);
      if (parents) kernels.copyBytes(page.buckets + page.count * 4, parents, count * 4);
      else kernels.fillBytes(page.buckets + page.count * 4, 0, count * 4);
      kernels.copyBytes(page.ords + page.count * 4, ords, count * 4);
      page.count += count;
      return 0;
    };
    return this.keep(
      visit,
      this.chain.open(visit, { ids, needsDocs: false }, () => {}),
    );
  }

  /** Its parents are final, so that every lane numbers them alike. */
  absorb({ pages }: { pages: LinkPage[] }): void {
    this.state.pages = this.state.pages.concat(pages);
  }

  weight(): number {
    return 0;
  }

  measure(): void {}

  result(): MetricResult {
    return { kind: "metric", values: new Float64Array(0), empty: new Float64Array(0), links: this.state.pages };
  }

  private pageFor(count: number): LinkPage {
    const { pages } = this.state;
    const last = pages.at(-1);
    if (last && last.count + count <= last.capacity) return last;
    const capacity = Math.max(count, Math.min(MAX_PAGE_LINKS, (last?.capacity ?? 0) * 2));
    const [buckets, ords] = [this.store.alloc(capacity * 4), this.store.alloc(capacity * 4)];
    pages.push({ arena: this.space.arena.id, buckets, ords, count: 0, capacity });
    return pages[pages.length - 1];
  }
}

/** Calls `action` with each page, which is copied first if it lies in another arena. */
export function eachPage(space: Workspace, pages: readonly LinkPage[], action: (page: LinkPage) => void): void {
  for (const page of pages) {
    space.checkCancelled();
    const bytes = page.count * 4;
    if (page.arena === space.arena.id) action(page);
    else {
      space.temporarily(bytes * 2, (address) => {
        const source = arenaOf(space.arenas, page.arena);
        space.arena.write(address, source.bytes(page.buckets, bytes));
        space.arena.write(address + bytes, source.bytes(page.ords, bytes));
        action({ ...page, buckets: address, ords: address + bytes });
      });
    }
  }
}
