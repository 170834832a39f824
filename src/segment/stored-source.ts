// The `_source` column has a line of text for each document, compressed in blocks. An empty line stands for none.
// It is one array: the number of blocks, each block's first document and the end, each block's offset and the end, the blocks.

import { TermwiseError } from "../errors.js";
import { firstWhere } from "../memory/arrays.js";
import { zlib } from "../values/libraries.js";
import { type Chunk, type RawStored, ROOT_SPACE, SOURCE_COLUMN } from "./chunk.js";
import type { ColumnHeader } from "./layout.js";
import { hasBit } from "./live-docs.js";
import type { Segment } from "./segment.js";
import type { SegmentWriter } from "./segment-writer.js";

/** Fetching one document inflates about this much. */
const BLOCK_BYTES = 32 * 1024;
/** A merge leaves a block as it is, unless it is smaller than this or has lost a document. */
const SMALL_BLOCK_BYTES = 2048;
const NEWLINE = Buffer.from("\n");
const NO_LINE = new Uint8Array(0);

function deflate(lines: readonly Uint8Array[]): Buffer {
  // The copy lets go of the larger buffer that zlib returns a slice of.
  return Buffer.from(zlib().deflateRawSync(Buffer.concat(lines.flatMap((line) => [line, NEWLINE])), { level: 1 }));
}

function inflate(block: Uint8Array): Buffer[] {
  const text = zlib().inflateRawSync(block, { chunkSize: BLOCK_BYTES * 2 });
  const lines: Buffer[] = [];
  for (let start = 0, end = text.indexOf(10); end >= 0; start = end + 1, end = text.indexOf(10, start))
    lines.push(text.subarray(start, end));
  return lines;
}

class Blocks {
  readonly blocks: Uint8Array[] = [];
  readonly firstDocs: number[] = [0];
  readonly offsets: number[] = [0];
  private lines: Uint8Array[] = [];
  private bytes: number = 0;

  addLine(line: Uint8Array): void {
    this.lines.push(line);
    this.bytes += line.length + 1;
    if (this.bytes >= BLOCK_BYTES) this.flush();
  }

  addBlock(block: Uint8Array, docCount: number): void {
    this.flush();
    this.push(block, docCount);
  }

  flush(): void {
    if (this.lines.length > 0) this.push(deflate(this.lines), this.lines.length);
    this.lines = [];
    this.bytes = 0;
  }

  private push(block: Uint8Array, docCount: number): void {
    const count = this.blocks.push(block);
    this.firstDocs.push(this.firstDocs[count - 1] + docCount);
    this.offsets.push(this.offsets[count - 1] + block.length);
    if (this.offsets[count] >= 2 ** 31)
      throw new TermwiseError("circuit_breaking_exception", "the stored source of one segment would pass 2 GiB");
  }
}

function addChunk(blocks: Blocks, { docCount, columns }: Chunk): void {
  const column = columns.get(SOURCE_COLUMN) as RawStored | undefined;
  const pieces = column ? column.offsets.length - 1 : 0;
  let doc = 0;
  for (let i = 0; column && i < pieces; i++) {
    const piece = column.bytes.subarray(column.offsets[i], column.offsets[i + 1]);
    for (; column.docs && doc < column.docs[i]; doc++) blocks.addLine(NO_LINE);
    const count = column.firstDocs ? column.firstDocs[i + 1] - column.firstDocs[i] : 1;
    if (!column.firstDocs) blocks.addLine(piece);
    else if (piece.length >= SMALL_BLOCK_BYTES) blocks.addBlock(piece, count);
    else for (const line of inflate(piece)) blocks.addLine(line);
    doc += count;
  }
  for (; doc < docCount; doc++) blocks.addLine(NO_LINE);
}

export function buildStored(chunks: readonly Chunk[], writer: SegmentWriter): ColumnHeader {
  const all = new Blocks();
  for (const chunk of chunks) addChunk(all, chunk);
  all.flush();
  const table = Uint32Array.from([all.blocks.length, ...all.firstDocs, ...all.offsets]);
  const docCount = all.firstDocs[all.blocks.length];
  return {
    // It has no dictionary, and so no terms for anything that does not know it by its name.
    storage: "terms",
    space: ROOT_SPACE,
    valueCount: docCount,
    docsWithValue: docCount,
    maxValuesPerDoc: 1,
    encoding: 1,
    values: writer.add(Buffer.concat([new Uint8Array(table.buffer), ...all.blocks])),
    starts: 0,
    present: 0,
  };
}

/** Reads a segment's stored source. Documents in ascending order are read fastest. */
export class StoredSource {
  private readonly firstDocs: Uint32Array;
  private readonly offsets: Uint32Array;
  private readonly bytes: Uint8Array;
  private last: { block: number; lines: Buffer[] } = { block: -1, lines: [] };

  /** The segment must have the column. */
  constructor({ arena, columns }: Segment) {
    const table = columns.get(SOURCE_COLUMN)?.values ?? 0;
    const entries = arena.u32[table >>> 2] + 1;
    this.firstDocs = arena.view(Uint32Array, table + 4, entries);
    this.offsets = arena.view(Uint32Array, table + 4 + entries * 4, entries);
    this.bytes = arena.view(Uint8Array, table + 4 + entries * 8, this.offsets[entries - 1]);
  }

  text(doc: number): string {
    const block = firstWhere(this.firstDocs.length, (i) => this.firstDocs[i] > doc) - 1;
    if (block !== this.last.block) this.last = { block, lines: inflate(this.block(block)) };
    return this.last.lines[doc - this.firstDocs[block]].toString();
  }

  /** The live documents, for a merge. */
  toColumn(live: Uint32Array | undefined): RawStored {
    const { firstDocs, offsets, bytes } = this;
    const column = { storage: "stored" as const, space: ROOT_SPACE, docs: null };
    if (!live) return { ...column, firstDocs, offsets, bytes };
    const kept = new Blocks();
    for (let block = 0; block + 1 < firstDocs.length; block++) {
      const isLive = Array.from({ length: firstDocs[block + 1] - firstDocs[block] }, (_, i) =>
        hasBit(live, firstDocs[block] + i),
      );
      if (!isLive.includes(false)) kept.addBlock(this.block(block), isLive.length);
      else for (const [i, line] of inflate(this.block(block)).entries()) if (isLive[i]) kept.addLine(line);
    }
    kept.flush();
    return {
      ...column,
      firstDocs: Uint32Array.from(kept.firstDocs),
      offsets: Uint32Array.from(kept.offsets),
      bytes: Buffer.concat(kept.blocks),
    };
  }

  private block(block: number): Uint8Array {
    return this.bytes.subarray(this.offsets[block], this.offsets[block + 1]);
  }
}
