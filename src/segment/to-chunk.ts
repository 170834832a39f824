import { grown } from "../memory/arrays.js";
import { wordsFor } from "../memory/kernels.js";
import { temporary } from "./build-memory.js";
import { type Chunk, type RawColumn, type RawNumbers, ROOT_SPACE, SOURCE_COLUMN } from "./chunk.js";
import { FLOAT32 } from "./layout.js";
import { hasBit } from "./live-docs.js";
import type { Column, Segment } from "./segment.js";
import { StoredSource } from "./stored-source.js";

/** A space's new number for each document, or -1 for one that is dropped. */
interface Renumbering {
  docs: Int32Array;
  count: number;
}

function renumber(size: number, keeps: (doc: number) => boolean): Renumbering {
  const docs = temporary(Int32Array, size);
  let count = 0;
  for (let doc = 0; doc < size; doc++) docs[doc] = keeps(doc) ? count++ : -1;
  return { docs, count };
}

/** The values that stay: where each lies now, and its new document. */
function keptValues(
  { arena }: Segment,
  column: Column,
  { docs: renumbered }: Renumbering,
): { positions: Uint32Array; docs: Uint32Array } {
  const size = renumbered.length;
  const starts = column.starts ? arena.view(Uint32Array, column.starts, size + 1) : undefined;
  const present = column.present ? arena.view(Uint32Array, column.present, wordsFor(size) * 2) : undefined;
  const positions = temporary(Uint32Array, column.valueCount);
  const docs = temporary(Uint32Array, column.valueCount);
  let count = 0;
  for (let doc = 0; doc < size; doc++) {
    if (renumbered[doc] < 0 || (present && !hasBit(present, doc))) continue;
    for (
      let position = starts ? starts[doc] : doc, end = starts ? starts[doc + 1] : doc + 1;
      position < end;
      position++
    ) {
      positions[count] = position;
      docs[count++] = renumbered[doc];
    }
  }
  return { positions: positions.subarray(0, count), docs: docs.subarray(0, count) };
}

function readNumbers(segment: Segment, column: Column, positions: Uint32Array): RawNumbers["values"] {
  const { arena } = segment;
  const length = (positions.at(-1) ?? -1) + 1;
  if (column.encoding === 8) {
    const stored = arena.view(BigInt64Array, column.values, length);
    const longs = new BigInt64Array(positions.length);
    for (let i = 0; i < longs.length; i++) longs[i] = stored[positions[i]];
    return longs;
  }
  const floats = column.encoding === FLOAT32 ? Float32Array : Float64Array;
  const stored =
    column.encoding > 0
      ? segment.unsigned(column.values, column.width, length)
      : arena.view<Float32Array | Float64Array>(floats, column.values, length);
  const values = temporary(Float64Array, positions.length);
  for (let i = 0; i < values.length; i++) values[i] = stored[positions[i]];
  if (column.storage !== "integer") return values;
  if (column.min < Number.MIN_SAFE_INTEGER || column.max > Number.MAX_SAFE_INTEGER) {
    return BigInt64Array.from(values, (value) => BigInt(value) + column.base);
  }
  const base = Number(column.base);
  for (let i = 0; i < values.length; i++) values[i] += base;
  return values;
}

function readTerms(
  segment: Segment,
  name: string,
  column: Column,
  positions: Uint32Array,
): Record<"bytes", Uint8Array> & Record<"offsets" | "codes", Uint32Array> {
  const terms = segment.terms(name);
  const offsets = temporary(Uint32Array, terms.size + 1);
  let bytes = temporary(Uint8Array, terms.size * 16);
  offsets[0] = 0;
  for (let end = 0; terms.next(); ) {
    bytes = grown(bytes, end + terms.length);
    for (let i = 0; i < terms.length; i++) bytes[end++] = terms.bytes[i];
    offsets[terms.ord + 1] = end;
  }
  const stored = segment.unsigned(column.values, column.width, (positions.at(-1) ?? -1) + 1);
  for (let i = 0; i < positions.length; i++) positions[i] = stored[positions[i]] - 1;
  return { bytes: bytes.subarray(0, offsets[terms.size]), offsets, codes: positions };
}

/** A segment's live documents as a chunk, from which another segment can be built. Its arrays are temporaries. */
export function toChunk(segment: Segment, live: Uint32Array | undefined): Chunk {
  const spaces = new Map([[ROOT_SPACE, renumber(segment.maxDoc, (doc) => !live || hasBit(live, doc))]]);
  const renumberingOf = (space: string): Renumbering => {
    const known = spaces.get(space);
    if (known) return known;
    const objects = segment.columns.get(space) as Column;
    const parents = segment.arena.view(Uint32Array, objects.values, objects.valueCount);
    const outer = renumberingOf(objects.space).docs;
    spaces.set(
      space,
      renumber(parents.length, (doc) => outer[parents[doc]] >= 0),
    );
    return renumberingOf(space);
  };

  const columns = new Map<string, RawColumn>();
  for (const [name, column] of segment.columns) {
    if (name === SOURCE_COLUMN) {
      columns.set(name, new StoredSource(segment).toColumn(live));
      continue;
    }
    const { space, storage } = column;
    const kept = keptValues(segment, column, renumberingOf(space));
    const docs = column.starts || column.present ? kept.docs : null;
    if (storage === "objects") columns.set(name, { storage, space, docs: kept.docs });
    else if (storage === "terms")
      columns.set(name, { storage, space, docs, ...readTerms(segment, name, column, kept.positions) });
    else
      columns.set(name, {
        storage: storage as RawNumbers["storage"],
        space,
        docs,
        values: readNumbers(segment, column, kept.positions),
      });
  }
  return { docCount: renumberingOf(ROOT_SPACE).count, columns };
}
