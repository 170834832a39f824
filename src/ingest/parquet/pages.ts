import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { ColumnMetaData, Compressors } from "hyparquet";
import { parquetHeader } from "hyparquet/src/column.js";
import { DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { decompressPage, readDataPage, readDataPageV2 } from "hyparquet/src/datapage.js";
import { readPlain } from "hyparquet/src/plain.js";
import { getMaxDefinitionLevel } from "hyparquet/src/schema.js";
import { sumOf } from "../../memory/arrays.js";
import { NONE } from "../../memory/kernels.js";
import { type InputFile, readBytes } from "../input-file.js";
import { viewOf } from "../term-table.js";
import type { Raw } from "../typed/meaning.js";
import type { Leaf } from "../typed/typed-column.js";
import { meaningOf, type ParquetLeaf } from "./schema.js";

export async function loadCompressors(): Promise<Compressors> {
  const { compressors } = await import("hyparquet-compressors");
  return { ...compressors, GZIP: (input) => gunzipSync(input), BROTLI: (input) => brotliDecompressSync(input) };
}

interface Page {
  /** How many levels it has, which is its values with the nulls and empty lists. */
  count: number;
  definitions: ArrayLike<number>;
  repetitions: ArrayLike<number>;
  /** The entry of each value, counted from `base`. Undefined when they follow each other. */
  keys: ArrayLike<number> | undefined;
  base: number;
  size: number;
}

interface Source {
  file: InputFile;
  chunks: ColumnMetaData[];
  compressors: Compressors;
  rows: number;
}

/** hyparquet decodes the pages. Its own assembly would undo the dictionary, and make a bigint or a date of each value. */
function* pagesOf({ schemaPath }: ParquetLeaf, source: Source, entries: Leaf["entries"]): Generator<Page> {
  const { file, chunks, compressors } = source;
  const { element } = schemaPath[schemaPath.length - 1];
  let total = 0;
  const add = (raws: unknown): { base: number; size: number } => {
    const size = (raws as Raw[]).length;
    entries.push(raws as Raw[]);
    total += size;
    return { base: total - size, size };
  };
  for (const chunk of chunks) {
    const { type, codec, path_in_schema: pathInSchema } = chunk;
    const decoder = { type, codec, pathInSchema, element, schemaPath, compressors, parsers: DEFAULT_PARSERS };
    const start = Number(chunk.dictionary_page_offset || chunk.data_page_offset);
    const bytes = readBytes(file, start, start + Number(chunk.total_compressed_size));
    const reader = { view: viewOf(bytes), offset: 0 };
    let dictionary = { base: 0, size: 0 };
    for (let left = Number(chunk.num_values); left > 0; ) {
      const header = parquetHeader(reader);
      const body = new Uint8Array(bytes.buffer, reader.offset, header.compressed_page_size);
      reader.offset += body.length;
      const unpack = (): Uint8Array => decompressPage(body, header.uncompressed_page_size, codec, compressors);
      const { dictionary_page_header: keyed, data_page_header: first, data_page_header_v2: second } = header;
      if (keyed)
        dictionary = add(readPlain({ view: viewOf(unpack()), offset: 0 }, type, keyed.num_values, element.type_length));
      const data = first ?? second;
      if (!data) continue;
      const page = first ? readDataPage(unpack(), first, decoder) : readDataPageV2(body, header, decoder);
      const keys = data.encoding.endsWith("_DICTIONARY") ? (page.dataPage as number[]) : undefined;
      const levels = { definitions: page.definitionLevels ?? [], repetitions: page.repetitionLevels };
      yield { count: data.num_values, ...levels, keys, ...(keys ? dictionary : add(page.dataPage)) };
      left -= data.num_values;
    }
  }
}

/** Writes the codes of a page in which every row has one value. */
function copyCodes({ count, keys, base, size }: Page, codes: Uint32Array, at: number): void {
  let largest = count - 1;
  if (keys) {
    largest = -1;
    for (let i = 0; i < count; i++) {
      if (!(keys[i] <= largest)) largest = keys[i];
      codes[at + i] = base + keys[i];
    }
  } else for (let i = 0; i < count; i++) codes[at + i] = base + i;
  if (!(largest < size)) throw new Error("a page refers to a value that it does not have");
}

export function readLeaf(leaf: ParquetLeaf, source: Source): Leaf {
  const { path, schemaPath, nullLevels } = leaf;
  const entries: Leaf["entries"] = [];
  const defined = getMaxDefinitionLevel(schemaPath);
  const codes = new Uint32Array(sumOf(source.chunks, (chunk) => Number(chunk.num_values)));
  const docs = schemaPath.length > 2 || schemaPath[1].element.repetition_type === "REPEATED" ? codes.slice() : null;
  let length = 0;
  let row = -1;
  for (const page of pagesOf(leaf, source, entries)) {
    const { count, definitions, repetitions, keys, base, size } = page;
    if (!docs && definitions.length === 0) {
      copyCodes(page, codes, length);
      length += count;
      row += count;
      continue;
    }
    for (let i = 0, value = 0; i < count; i++) {
      if (repetitions.length === 0 || repetitions[i] === 0) row++;
      if (definitions.length === 0 || definitions[i] === defined) {
        const key = keys ? keys[value++] : value++;
        if (!(key < size)) throw new Error("a page refers to a value that it does not have");
        codes[length] = base + key;
      } else if (!docs || nullLevels.includes(definitions[i])) codes[length] = NONE;
      else continue;
      if (docs) docs[length] = row;
      length++;
    }
  }
  if (row + 1 !== source.rows || length > codes.length || docs?.[0] === NONE)
    throw new Error(`a column has ${row + 1} rows where ${source.rows} are declared`);
  const meaning = meaningOf(schemaPath[schemaPath.length - 1].element);
  return { path, meaning, entries, codes: codes.subarray(0, length), docs: docs?.subarray(0, length) ?? null };
}
