// A document without an `_id` can be neither replaced nor deleted, and merges keep the order of documents. So its place
// among those without one never changes, and makes an id that takes no storage.
import { GENERATED_PREFIX as PREFIX } from "../mapping/generated-id.js";
import { firstWhere } from "../memory/arrays.js";
import { ID_COLUMN } from "../segment/chunk.js";
import type { Segment } from "../segment/segment.js";

/** How many of a segment's first `docs` documents have no `_id`. */
function unnamedBefore({ columns, arena, maxDoc }: Segment, docs: number): number {
  const ids = columns.get(ID_COLUMN);
  if (!ids) return docs;
  if (docs === maxDoc) return maxDoc - ids.docsWithValue;
  return ids.present ? docs - arena.kernels.countBits(ids.present, 0, docs) : 0;
}

export class GeneratedIds {
  private readonly segments: readonly Segment[];
  private readonly firsts: number[] = [0];

  /** `indexes` names the index of each segment, if there are several. Each counts its own documents. */
  constructor(segments: readonly Segment[], indexes: readonly string[] = []) {
    this.segments = segments;
    for (const [i, segment] of segments.entries())
      this.firsts.push(indexes[i + 1] === indexes[i] ? this.firsts[i] + unnamedBefore(segment, segment.maxDoc) : 0);
  }

  idOf(segment: number, doc: number): string {
    return PREFIX + (this.firsts[segment] + unnamedBefore(this.segments[segment], doc));
  }

  find(id: string): [segment: number, doc: number] | undefined {
    const number = Number(id.slice(PREFIX.length));
    if (id !== PREFIX + number || !Number.isInteger(number)) return undefined;
    const index = firstWhere(this.firsts.length, (i) => this.firsts[i] > number) - 1;
    const segment = this.segments[index];
    return (
      segment && [
        index,
        firstWhere(segment.maxDoc, (doc) => this.firsts[index] + unnamedBefore(segment, doc + 1) > number),
      ]
    );
  }
}
