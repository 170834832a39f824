import { sumOf } from "../memory/arrays.js";
import { emptySlab, type Scratch, type Slab } from "../memory/scratch.js";
import { OrdinalsBuilder } from "../ordinals/ordinals-builder.js";
import { PackedInts, widthFor } from "../ordinals/packed-ints.js";
import { temporary } from "./build-memory.js";
import type { RawTerms } from "./chunk.js";
import { type Shape, sortRuns } from "./column-shape.js";
import { type ColumnHeader, TERMS_PER_BLOCK } from "./layout.js";
import type { SegmentWriter } from "./segment-writer.js";

const ENTRY_BYTES = 16;
const INTERN_BATCH = 4096;
/** The most that a term's lengths take: a byte, and two excesses of five. */
const LENGTH_BYTES = 11;
/** Kernels read whole bytes, whatever that costs. */
const BYTE_ALIGNED = Infinity;

/** Gives each distinct term an id, in the order of first sight. */
class Interner {
  size: number = 0;
  readonly entries: Slab = emptySlab();
  private slots: Slab = emptySlab();
  private readonly scratch: Scratch;

  constructor(scratch: Scratch) {
    this.scratch = scratch;
  }

  /** The ids of a column's terms. */
  add({ bytes, offsets }: RawTerms): Uint32Array {
    const { scratch } = this;
    const count = offsets.length - 1;
    const data = scratch.copy(bytes);
    const starts = { address: scratch.copy(offsets), bytes: offsets.byteLength };
    const ids = { address: scratch.alloc(count * 4), bytes: count * 4 };
    for (let done = 0; done < count; done += INTERN_BATCH) {
      const batch = Math.min(INTERN_BATCH, count - done);
      this.reserve(this.size + batch);
      this.size = scratch.kernels.internTerms(
        this.slots.address,
        this.slots.bytes / 4 - 1,
        this.entries.address,
        this.size,
        data,
        starts.address + done * 4,
        batch,
        ids.address + done * 4,
      );
    }
    const result = temporary(Uint32Array, count);
    result.set(scratch.arena.view(Uint32Array, ids.address, count));
    scratch.free(starts);
    scratch.free(ids);
    return result;
  }

  /** The ids in the order of their terms. */
  sorted(): Uint32Array {
    const { scratch, size } = this;
    scratch.free(this.slots);
    const order = scratch.alloc(size * 4);
    const items = { address: scratch.alloc(size * ENTRY_BYTES), bytes: size * ENTRY_BYTES };
    scratch.kernels.sortTerms(this.entries.address, size, items.address, order);
    scratch.free(items);
    return scratch.arena.view(Uint32Array, order, size);
  }

  private reserve(size: number): void {
    const { scratch } = this;
    scratch.grow(this.entries, size * ENTRY_BYTES);
    if (size * 2 <= this.slots.bytes / 4) return;
    scratch.free(this.slots);
    const slotCount = 2 ** Math.ceil(Math.log2(size * 3));
    this.slots = { address: scratch.filled(slotCount * 4), bytes: slotCount * 4 };
    scratch.kernels.rehashTerms(this.slots.address, slotCount - 1, this.entries.address, this.size);
  }
}

function translate(codes: Uint32Array, table: Uint32Array, into: Uint32Array): void {
  for (let i = 0; i < codes.length; i++) into[i] = table[codes[i]];
}

function countCodes(codes: Uint32Array, size: number): Uint32Array {
  const counts = new Uint32Array(size);
  for (let i = 0; i < codes.length; i++) counts[codes[i]]++;
  return counts;
}

/** The ordinal of each value, and the id of each ordinal. Terms that no value has get none. */
function internAll(parts: readonly RawTerms[], interner: Interner): { values: Uint32Array; order: Uint32Array } {
  const idsOfParts = parts.map((part) => interner.add(part));
  const used = new Uint8Array(interner.size);
  for (const [index, { codes }] of parts.entries()) {
    const ids = idsOfParts[index];
    const counts = codes && countCodes(codes, ids.length);
    for (let code = 0; code < ids.length; code++) if (!counts || counts[code] > 0) used[ids[code]] = 1;
  }
  const order = interner.sorted();
  const ordOfId = temporary(Uint32Array, interner.size);
  let size = 0;
  for (let i = 0; i < order.length; i++) {
    if (!used[order[i]]) continue;
    ordOfId[order[i]] = size;
    order[size++] = order[i];
  }
  const values = temporary(
    Uint32Array,
    sumOf(parts, (part) => part.codes?.length ?? part.offsets.length - 1),
  );
  let length = 0;
  for (const [index, { codes }] of parts.entries()) {
    const ids = idsOfParts[index];
    translate(ids, ordOfId, codes ? ids : values.subarray(length));
    if (codes) translate(codes, ids, values.subarray(length));
    length += (codes ?? ids).length;
  }
  return { values, order: order.subarray(0, size) };
}

/** Gives the builder each document's ordinals, and returns the number of documents of each. */
function addDocs(builder: OrdinalsBuilder, values: Uint32Array, docs: Uint32Array | null): Uint32Array {
  if (!docs) {
    builder.addOneEach(values);
    return countCodes(values, builder.valueCount);
  }
  const counts = new Uint32Array(builder.valueCount);
  for (let i = 0; i < values.length; i++) {
    if (i > 0 && docs[i - 1] === docs[i] && values[i - 1] === values[i]) continue;
    builder.addDoc(docs[i], values[i]);
    counts[values[i]]++;
  }
  return counts;
}

function lastDocsOf(values: Uint32Array, docs: Uint32Array | null, size: number): Uint32Array {
  const lastDocs = new Uint32Array(size);
  for (let i = 0; i < values.length; i++) lastDocs[values[i]] = docs ? docs[i] : i;
  return lastDocs;
}

interface Options {
  shape: Shape;
  writer: SegmentWriter;
  scratch: Scratch;
  /** Whether to store each term's last document. */
  inverted: boolean;
}

/** Writes a column's sorted dictionary and its documents' ordinals. */
export function buildTerms(
  parts: readonly RawTerms[],
  { shape, writer, scratch, inverted }: Options,
): Pick<ColumnHeader, "storage" | "encoding" | "values" | "dictionary" | "starts" | "valueCount"> {
  const interner = new Interner(scratch);
  const { values, order } = internAll(parts, interner);
  const size = order.length;

  const builder = new OrdinalsBuilder(shape.docCount, BYTE_ALIGNED);
  for (let i = 0; i < size; i++) builder.nextOrdinal();
  sortRuns(values, shape);
  const counts = addDocs(builder, values, shape.docs);
  const lastDocs = inverted ? lastDocsOf(values, shape.docs, size) : null;
  const maxCount = counts.reduce((most, count) => Math.max(most, count), 0);
  const ordinals = builder.build({ forceMultiValued: shape.starts !== null && shape.maxValuesPerDoc === 1 });
  const packedCounts = PackedInts.of(counts, widthFor(maxCount, BYTE_ALIGNED));

  const blockCount = Math.ceil(size / TERMS_PER_BLOCK);
  const blocks = scratch.alloc((blockCount + 1) * 4);
  const entries = scratch.arena.view(Uint32Array, interner.entries.address, interner.size * 4);
  let termBytes = 0;
  for (let id = 0; id < interner.size; id++) termBytes += entries[id * 4 + 3] + LENGTH_BYTES;
  const bytes = scratch.alloc(termBytes);
  const maxBlockBytes = scratch.kernels.encodeTerms(interner.entries.address, order.byteOffset, size, blocks, bytes);
  const blockStarts = scratch.arena.read(Uint32Array, blocks, blockCount + 1);

  return {
    storage: "terms",
    valueCount: builder.totalNumOrds,
    encoding: ordinals.values.bits / 8,
    values: writer.add(ordinals.values.words),
    starts: writer.add(ordinals.starts?.words ?? null),
    dictionary: {
      size,
      blocks: writer.add(blockStarts),
      bytes: writer.add(scratch.arena.read(Uint8Array, bytes, blockStarts[blockCount])),
      maxBlockBytes,
      counts: writer.add(packedCounts.words),
      countWidth: packedCounts.bits / 8,
      lastDocs: writer.add(lastDocs),
    },
  };
}
