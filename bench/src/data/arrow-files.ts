// Loads generated data by way of Arrow files, which are made from its arrays with no object for a document.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as arrow from "@uwdata/flechette";
import type { Index } from "../library.js";
import type { Column, GeneratedData } from "./data-set.js";

/** What one worker reads at a time. */
const FILE_DOCS = 2 ** 17;
/** Bounds the room taken on disk, at a whole number of the loader's largest segments. */
const LOAD_DOCS = 2 ** 23;

type Batch = arrow.Batch<unknown>;

/** Encodes the values, or the documents, from `start` up to `end`. */
type Encoder = (start: number, end: number) => Batch;

function batchOf(type: arrow.DataType, length: number, buffers: object): Batch {
  const Kind = arrow.batchType(type) as new (options: object) => Batch;
  return new Kind({ type, length, nullCount: 0, validity: new Uint8Array(), ...buffers });
}

/** Each file gets a dictionary of only its own terms, since the loader reads all of a file's dictionary. */
function keywordEncoder(codes: Column["values"], terms: string[]): Encoder {
  const text = Buffer.from(terms.join(""));
  const starts = new Uint32Array(terms.length + 1);
  for (const [code, term] of terms.entries()) starts[code + 1] = starts[code] + Buffer.byteLength(term);
  return (start, end) => {
    const entryOf = new Int32Array(terms.length).fill(-1);
    const entries = new Int32Array(end - start);
    const offsets = new Int32Array(entries.length + 1);
    const bytes = new Uint8Array(text.length);
    let [size, length] = [0, 0];
    for (let i = start; i < end; i++) {
      const code = codes[i];
      if (entryOf[code] < 0) {
        for (let at = starts[code]; at < starts[code + 1]; at++) bytes[length++] = text[at];
        entryOf[code] = size++;
        offsets[size] = length;
      }
      entries[i - start] = entryOf[code];
    }
    const words = batchOf(arrow.utf8(), size, {
      offsets: offsets.subarray(0, size + 1),
      values: bytes.subarray(0, length),
    });
    const batch = batchOf(arrow.dictionary(words.type, arrow.int32()), entries.length, { values: entries });
    return (batch as Batch & { setDictionary(words: arrow.Column<unknown>): Batch }).setDictionary(
      new arrow.Column([words]),
    );
  };
}

/** Dates go as epoch milliseconds, which the mapping reads as dates. */
function numberEncoder(values: Column["values"]): Encoder {
  const [type, Numbers] =
    values instanceof Float64Array ? [arrow.float64(), Float64Array] : [arrow.int32(), Int32Array];
  return (start, end) => batchOf(type, end - start, { values: new Numbers(values.subarray(start, end)) });
}

function columnEncoder({ values, offsets, terms }: Column): Encoder {
  const encodeValues = terms ? keywordEncoder(values, terms) : numberEncoder(values);
  if (!offsets) return encodeValues;
  return (start, end) => {
    const items = encodeValues(offsets[start], offsets[end]);
    const ownOffsets = offsets.subarray(start, end + 1).map((offset) => offset - offsets[start]);
    return batchOf(arrow.list(items.type), end - start, { offsets: ownOffsets, children: [items] });
  };
}

export async function loadThroughArrow(index: Index, { docs, columns }: GeneratedData): Promise<void> {
  const encoders = Object.entries(columns).map(([field, column]) => ({ field, encode: columnEncoder(column) }));
  const folder = mkdtempSync(join(tmpdir(), "termwise-bench-arrow-"));
  try {
    for (let first = 0; first < docs; first += LOAD_DOCS) {
      const paths: string[] = [];
      for (let start = first; start < Math.min(docs, first + LOAD_DOCS); start += FILE_DOCS) {
        const end = Math.min(docs, start + FILE_DOCS);
        const named = encoders.map(({ field, encode }) => [field, new arrow.Column([encode(start, end)])]);
        const path = join(folder, `${paths.length}.arrow`);
        writeFileSync(
          path,
          arrow.tableToIPC(arrow.tableFromColumns(Object.fromEntries(named)), { format: "file" }) as Uint8Array,
        );
        paths.push(path);
      }
      await index.load(paths);
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
