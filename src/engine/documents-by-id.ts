import type { SourceFilter } from "../hits/source-filter.js";
import { GENERATED_PREFIX } from "../mapping/generated-id.js";
import { asTerm } from "../ordinals/terms.js";
import { findDocument } from "../search/find-document.js";
import type { LiveSegment } from "../search/searchable.js";
import { IdLookup } from "../segment/deletes.js";
import { hasBit, viewBits } from "../segment/live-docs.js";
import { crypto } from "../values/libraries.js";
import type { IndexCore } from "./index-core.js";

/** Past this many unflushed ids, they are flushed and forgotten. */
const MAX_RECENT = 500_000;

/**
 * An index's documents by `_id`, as of the last write, whether or not a refresh has shown it. It must see every write
 * by id, and they must come one at a time.
 */
export class DocumentsById {
  private readonly core: IndexCore;
  /** Whether each id that may not be in a segment yet exists. */
  private readonly recent: Map<string, boolean> = new Map();
  private readonly idPrefix: string = crypto().randomBytes(9).toString("base64url");
  private lastId: number = 0;
  private lookups: { head: readonly LiveSegment[]; has: ((id: Uint8Array) => boolean)[] } | undefined;

  constructor(core: IndexCore) {
    this.core = core;
  }

  /** Ids that ascend share their start, and so take little room in a dictionary. */
  newId(): string {
    return this.idPrefix + (this.lastId++).toString(36).padStart(8, "0");
  }

  async has(id: string): Promise<boolean> {
    const known = this.recent.get(id);
    if (known !== undefined) return known;
    // New ids are seldom asked for again, so they are not remembered.
    if (id.startsWith(this.idPrefix)) await this.core.publisher.flush();
    const { head } = this.core.publisher;
    if (this.lookups?.head !== head) this.lookups = { head, has: head.map(lookupIn) };
    const bytes = Buffer.from(id);
    return this.lookups.has.some((has) => has(bytes));
  }

  /** It takes `source` over. `isNew` says that the id is fresh from `newId`. */
  put(id: string, source: Record<string, unknown>, isNew: boolean): Promise<void> {
    const wasFlushed = this.core.publisher.buffer.isEmpty;
    source._id = id;
    const added = this.core.add([source]);
    return isNew ? added : added.then(() => this.note(id, true, wasFlushed));
  }

  async delete(id: string): Promise<void> {
    const wasFlushed = this.core.publisher.buffer.isEmpty;
    this.core.delete(id);
    await this.note(id, false, wasFlushed);
  }

  /** Undefined if there is no such document. */
  get(id: string, filter?: SourceFilter | false): Promise<ReturnType<typeof findDocument>> {
    const { core } = this;
    const { publisher, mappings } = core;
    return core.visit(async () => {
      if (!id.startsWith(GENERATED_PREFIX) && !(await this.has(id))) return undefined;
      if (this.recent.has(id)) await publisher.flush();
      return findDocument({ mappings, segments: publisher.head }, id, filter);
    });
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

function lookupIn({ segment, live }: LiveSegment): (id: Uint8Array) => boolean {
  const lookup = new IdLookup(segment);
  const bits = viewBits(segment, live);
  return (id) => {
    const doc = lookup.find(asTerm(id));
    return doc >= 0 && (!bits || hasBit(bits, doc));
  };
}
