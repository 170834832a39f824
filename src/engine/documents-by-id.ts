import { asTerm } from "../ordinals/terms.js";
import { EXACT_INTEGERS } from "../search/request.js";
import { IdLookup } from "../segment/deletes.js";
import { hasBit, viewBits } from "../segment/live-docs.js";
import type { IndexCore } from "./index-core.js";
import type { Searcher } from "./searcher.js";
import { type OwnedSegment, retainSegment } from "./segments.js";
import { Snapshot } from "./snapshot.js";

/** Past this many unflushed ids, they are flushed and forgotten. */
const MAX_RECENT = 500_000;

/**
 * An index's documents by `_id`, as of the last write, whether or not a refresh has shown it. It must see every write
 * by id, and they must come one at a time.
 */
export class DocumentsById {
  private readonly core: IndexCore;
  private readonly searcher: Searcher;
  /** Whether each id that may not be in a segment yet exists. */
  private readonly recent: Map<string, boolean> = new Map();
  private lookups: { head: readonly OwnedSegment[]; has: ((id: Uint8Array) => boolean)[] } | undefined;

  constructor(core: IndexCore, searcher: Searcher) {
    this.core = core;
    this.searcher = searcher;
  }

  has(id: string): boolean {
    const known = this.recent.get(id);
    if (known !== undefined) return known;
    const { head } = this.core.publisher;
    if (this.lookups?.head !== head) this.lookups = { head, has: head.map(lookupIn) };
    const bytes = Buffer.from(id);
    return this.lookups.has.some((has) => has(bytes));
  }

  async put(id: string, source: object): Promise<void> {
    const wasFlushed = this.core.publisher.buffer.isEmpty;
    await this.core.add([{ ...source, _id: id }]);
    await this.note(id, true, wasFlushed);
  }

  async delete(id: string): Promise<void> {
    const wasFlushed = this.core.publisher.buffer.isEmpty;
    this.core.delete(id);
    await this.note(id, false, wasFlushed);
  }

  /** A document's `_source`, or undefined if there is no such document. */
  async get(id: string, options: object = {}): Promise<{ _source?: Record<string, unknown> } | undefined> {
    const { core } = this;
    if (!this.has(id)) return undefined;
    const { name, settings, runtime, mappings, publisher } = core;
    const ready = (): Promise<void> | undefined => (this.recent.has(id) ? publisher.flush() : undefined);
    const target = {
      name,
      settings,
      ready,
      acquire: () => new Snapshot(runtime, mappings, publisher.head.map(retainSegment)),
    };
    const request = { ...options, query: { ids: { values: [id] } }, size: 1, [EXACT_INTEGERS]: true };
    const { hits } = await core.visit(() => this.searcher.search(target, request, undefined));
    return (hits as { hits: object[] }).hits[0];
  }

  private async note(id: string, exists: boolean, wasFlushed: boolean): Promise<void> {
    if (wasFlushed) this.recent.clear();
    this.recent.set(id, exists);
    if (this.recent.size < MAX_RECENT) return;
    // If that fails the write still stands, and the ids are kept.
    await this.core.publisher.flush().then(
      () => this.recent.clear(),
      () => {},
    );
  }
}

function lookupIn({ segment, live }: OwnedSegment): (id: Uint8Array) => boolean {
  const lookup = new IdLookup(segment);
  const bits = viewBits(segment, live);
  return (id) => {
    const doc = lookup.find(asTerm(id));
    return doc >= 0 && (!bits || hasBit(bits, doc));
  };
}
