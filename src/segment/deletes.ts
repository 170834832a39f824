import type { Arenas } from "../memory/arena.js";
import { asTerm, type Term } from "../ordinals/terms.js";
import { ID_COLUMN } from "./chunk.js";
import type { DictionaryCursor } from "./dictionary.js";
import { allLive, clearBit, hasBit, type LiveRef, openLive } from "./live-docs.js";
import type { Segment } from "./segment.js";

/** Deletes by id, each with the number of documents that its own write had by then. */
export type Deletes = [id: string, docCount: number][];

export interface DeleteJob {
  /** Oldest first. The published ones come before those of the writes. */
  segments: LiveRef[];
  /** In order: how many of the segments are older than each write, whether the next one is its own, and its deletes. */
  writes: { older: number; hasSegment: boolean; deletes: Deletes }[];
}

/** Finds a segment's documents by `_id`. Only the last one with an id can be live. */
export class IdLookup {
  readonly ids: DictionaryCursor;
  readonly lastDocs: Uint32Array;

  constructor(segment: Segment) {
    this.ids = segment.terms(ID_COLUMN);
    this.lastDocs = segment.arena.view(
      Uint32Array,
      segment.columns.get(ID_COLUMN)?.dictionary.lastDocs ?? 0,
      this.ids.size,
    );
  }

  /** The document, or -1. Ids in ascending order are found fastest. */
  find(id: Term): number {
    return this.ids.seekCeil(id) ? this.lastDocs[this.ids.ord] : -1;
  }
}

class Target extends IdLookup {
  changed: Uint32Array | null = null;
  private readonly segment: Segment;
  private readonly live: Uint32Array | undefined;

  constructor({ segment, live }: ReturnType<typeof openLive>) {
    super(segment);
    this.segment = segment;
    this.live = live;
  }

  delete(doc: number): void {
    if (doc < 0 || (this.live && !hasBit(this.live, doc))) return;
    this.changed ??= this.live?.slice() ?? allLive(this.segment.maxDoc);
    clearBit(this.changed, doc);
  }

  /** Deletes each document that a later one of this segment replaces. */
  deleteRepeats(): void {
    const { segment } = this;
    const column = segment.columns.get(ID_COLUMN);
    if (!column || column.valueCount === this.ids.size) return;
    const starts = column.starts ? segment.arena.view(Uint32Array, column.starts, segment.maxDoc + 1) : undefined;
    const stored = segment.unsigned(column.values, column.width, starts ? column.valueCount : segment.maxDoc);
    for (let doc = 0; doc < segment.maxDoc; doc++) {
      const value = !starts ? stored[doc] : starts[doc] < starts[doc + 1] ? stored[starts[doc]] : 0;
      if (value !== 0 && this.lastDocs[value - 1] !== doc) this.delete(doc);
    }
  }

  /** Deletes each document whose id a newer segment has. The two dictionaries leap past each other. */
  deleteReplacedBy({ ids: newer }: IdLookup): void {
    const { ids } = this;
    for (newer.seek(0); newer.ord < newer.size; ) {
      if (ids.seekCeil(newer)) {
        this.delete(this.lastDocs[ids.ord]);
        newer.next();
      } else if (ids.ord < ids.size) newer.seekCeil(ids);
      else return;
    }
  }
}

/** Applies replacements and deletes. Returns the new live documents of each segment that changed. */
export function applyDeletes({ segments, writes }: DeleteJob, { arenas }: { arenas: Arenas }): (Uint32Array | null)[] {
  const targets = segments.map((ref) => new Target(openLive(ref, arenas)));
  for (const { older, hasSegment, deletes } of writes) {
    const own = hasSegment ? targets[older] : undefined;
    const ids = deletes
      .map(([id, docCount]) => ({ id: Buffer.from(id), docCount }))
      .sort((a, b) => Buffer.compare(a.id, b.id));
    for (const target of targets.slice(0, older).filter((each) => each.ids.size > 0)) {
      if (own) target.deleteReplacedBy(own);
      for (const { id } of ids) target.delete(target.find(asTerm(id)));
    }
    if (!own) continue;
    own.deleteRepeats();
    for (const { id, docCount } of ids) {
      const doc = own.find(asTerm(id));
      if (doc < docCount) own.delete(doc);
    }
  }
  return targets.map(({ changed }) => changed);
}
