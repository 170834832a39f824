import zlib from "node:zlib";
import type { ColumnMetaData, Compressors, Encoding } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { decompressPage, readDataPage } from "hyparquet/src/datapage.js";
import { readRleBitPackedHybrid } from "hyparquet/src/encoding.js";
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from "hyparquet/src/schema.js";
import { readVarInt } from "hyparquet/src/thrift.js";
import { temporary } from "../../segment/build-memory.js";
import { viewOf } from "../byte-views.js";
import { type InputFile, readBytes } from "../input-file.js";
import type { Raw } from "../typed/meaning.js";
import type { Leaf } from "../typed/typed-column.js";
import { isUnsigned, type ParquetLeaf } from "./schema.js";

type DataReader = Parameters<typeof readVarInt>[0];
type DataPageHeader = Parameters<typeof readDataPage>[1];
type Decoder = Parameters<typeof readDataPage>[2];

/** The LZ4 decoder fails on a block of no bytes, such as the dictionary of a column of nulls. */
function orEmpty(decompress: Compressors["LZ4"]): Compressors["LZ4"] {
  return decompress && ((input, size) => (size === 0 ? new Uint8Array(0) : decompress(input, size)));
}

export async function loadCompressors(): Promise<Compressors> {
  const { compressors } = await import("hyparquet-compressors");
  // Node has Zstandard from 22.15 on.
  const { zstdDecompressSync: zstd } = zlib as { zstdDecompressSync?: (input: Uint8Array) => Uint8Array };
  return {
    ...compressors,
    LZ4: orEmpty(compressors.LZ4),
    LZ4_RAW: orEmpty(compressors.LZ4_RAW),
    ZSTD: zstd ? (input) => zstd(input) : compressors.ZSTD,
    GZIP: (input) => zlib.gunzipSync(input),
    BROTLI: (input) => zlib.brotliDecompressSync(input),
  };
}

export interface Source {
  file: InputFile;
  chunks: ColumnMetaData[];
  compressors: Compressors;
  rows: number;
}

interface Page {
  /** How many levels it has, which is its values with the nulls and empty lists. */
  count: number;
  /** Undefined where no value is absent, and where none repeats. */
  definitions: Uint32Array | undefined;
  repetitions: Uint32Array | undefined;
  /** The entry of each value. */
  codes: Uint32Array;
}

/** hyparquet unpacks bits through a 32-bit window. */
const MAX_KEY_BITS = 24;

function readLevels(reader: DataReader, max: number, count: number, length?: number): Uint32Array | undefined {
  if (max === 0) return undefined;
  const size = length ?? reader.view.getUint32(reader.offset, true);
  const start = reader.offset + (length === undefined ? 4 : 0);
  reader.offset = start;
  const levels = temporary(Uint32Array, count);
  readRleBitPackedHybrid(reader, 32 - Math.clz32(max), levels, size);
  return levels;
}

/** Whether the levels ahead are one run of `max`, as they are in a column without nulls. If so, it passes them. */
function skipFullRun(reader: DataReader, max: number, count: number, length?: number): boolean {
  if (max === 0) return true;
  const start = reader.offset + (length === undefined ? 4 : 0);
  const ahead = { view: reader.view, offset: start };
  const header = readVarInt(ahead);
  if (header & 1 || header >>> 1 < count || reader.view.getUint8(ahead.offset) !== max) return false;
  reader.offset = start + (length ?? reader.view.getUint32(reader.offset, true));
  return true;
}

function countOf(levels: Uint32Array, level: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) if (levels[i] === level) count++;
  return count;
}

function readKeys(bytes: Uint8Array, codes: Uint32Array, { base, size }: { base: number; size: number }): void {
  if (bytes[0] > MAX_KEY_BITS) throw new Error(`a dictionary has more than ${2 ** MAX_KEY_BITS} entries`);
  if (bytes[0] === 0) codes.fill(0);
  else readRleBitPackedHybrid({ view: viewOf(bytes), offset: 1 }, bytes[0], codes, bytes.length - 1);
  for (let i = 0; i < codes.length; i++) {
    if (codes[i] >= size) throw new Error("a page refers to a value that its dictionary does not have");
    codes[i] += base;
  }
}

function readValues(bytes: Uint8Array, header: DataPageHeader, decoder: Decoder): ArrayLike<Raw> {
  if (header.encoding !== "DELTA_BINARY_PACKED" || decoder.type !== "INT32" || !isUnsigned(decoder.element))
    return readDataPage(bytes, header, decoder).dataPage as Raw[];
  // DuckDB starts such a page with a value of up to 33 bits, of which the 32-bit decoder would drop the highest.
  const wide = readDataPage(bytes, header, { ...decoder, type: "INT64" }).dataPage as BigInt64Array;
  return Int32Array.from(wide, (value) => Number(BigInt.asIntN(32, value)));
}

function countFrom(base: number, codes: Uint32Array): void {
  for (let i = 0; i < codes.length; i++) codes[i] = base + i;
}

/**
 * Reads a column's pages with hyparquet's decoders, adding dictionaries and plain values to `entries`. Its own reader
 * would undo the dictionary and make a bigint or a date of each value. A page's codes hold until the next is read.
 */
export function* pagesOf({ schemaPath }: ParquetLeaf, source: Source, entries: Leaf["entries"]): Generator<Page> {
  const { file, chunks, compressors } = source;
  const { element } = schemaPath[schemaPath.length - 1];
  const defined = getMaxDefinitionLevel(schemaPath);
  const repeated = getMaxRepetitionLevel(schemaPath);
  let total = 0;
  let spare: Uint32Array = new Uint32Array(0);
  for (const chunk of chunks) {
    const { type, codec, path_in_schema: pathInSchema } = chunk;
    // With the root alone for a path, it reads values and no levels.
    const decoder = {
      type,
      codec,
      pathInSchema,
      element,
      schemaPath: schemaPath.slice(0, 1),
      parsers: DEFAULT_PARSERS,
    };
    const addEntries = (bytes: Uint8Array, size: number, encoding: Encoding): { base: number; size: number } => {
      const raws = readValues(bytes, { num_values: size, encoding } as DataPageHeader, decoder);
      if (raws.length !== size) throw new Error("a page has fewer values than it declares");
      entries.push(raws);
      total += size;
      return { base: total - size, size };
    };
    const unpack = (bytes: Uint8Array, size: number): Uint8Array => decompressPage(bytes, size, codec, compressors);
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    const stored = new Uint8Array(readBytes(file, start, start + Number(chunk.total_compressed_size)).buffer);
    const pages = { view: viewOf(stored), offset: 0 };
    let dictionary = { base: 0, size: 0 };
    for (let left = Number(chunk.num_values); left > 0; ) {
      const header = parquetHeader(pages);
      const body = new Uint8Array(stored.buffer, pages.offset, header.compressed_page_size);
      pages.offset += body.length;
      const { dictionary_page_header: keyed, data_page_header_v2: second, uncompressed_page_size: size } = header;
      if (keyed) dictionary = addEntries(unpack(body, size), keyed.num_values, "PLAIN");
      const data = header.data_page_header ?? second;
      if (!data || data.num_values === 0) continue;

      const count = data.num_values;
      if (!(count > 0 && count <= left)) throw new Error("a page has more values than its column");
      const bytes = second ? body : unpack(body, size);
      const reader = { view: viewOf(bytes), offset: 0 };
      const repetitions = readLevels(reader, repeated, count, second?.repetition_levels_byte_length);
      const length = second?.definition_levels_byte_length;
      const definitions = skipFullRun(reader, defined, count, length)
        ? undefined
        : readLevels(reader, defined, count, length);
      if (spare.length < count) spare = temporary(Uint32Array, count);
      const codes = spare.subarray(0, definitions ? countOf(definitions, defined) : count);
      if (codes.length > 0) {
        if (second) reader.offset = second.repetition_levels_byte_length + second.definition_levels_byte_length;
        const rest = bytes.subarray(reader.offset);
        const values = second && second.is_compressed !== false ? unpack(rest, size - reader.offset) : rest;
        if (data.encoding.endsWith("_DICTIONARY")) readKeys(values, codes, dictionary);
        else countFrom(addEntries(values, codes.length, data.encoding).base, codes);
      }
      yield { count, definitions, repetitions, codes };
      left -= count;
    }
  }
}
