import type { Arena } from "../memory/arena.js";
import { sumOf } from "../memory/arrays.js";
import type { Address } from "../memory/kernels.js";
import { withScratch } from "../memory/scratch.js";
import { withTemporaries } from "./build-memory.js";
import { buildNumbers } from "./build-numbers.js";
import { buildTerms } from "./build-terms.js";
import {
  type Chunk,
  ID_COLUMN,
  type RawColumn,
  type RawNumbers,
  type RawTerms,
  SOURCE_COLUMN,
  spaceSize,
} from "./chunk.js";
import { shapeOf } from "./column-shape.js";
import type { ColumnHeader } from "./layout.js";
import { SegmentWriter } from "./segment-writer.js";
import { buildStored } from "./stored-source.js";

interface BuildOptions {
  arena: Arena;
  owner: number;
  /** Stores every column in the multi-valued form. */
  multiValued: boolean;
}

/** The document of each of a column's values, counted through all the chunks. */
function joinDocs(chunks: readonly Chunk[], name: string, space: string): Uint32Array | null {
  const valuesIn = (chunk: Chunk): number => {
    const column = chunk.columns.get(name);
    return column ? (column.docs?.length ?? spaceSize(chunk, space)) : 0;
  };
  if (chunks.every((chunk) => chunk.columns.get(name)?.docs === null)) return null;
  const docs = new Uint32Array(sumOf(chunks, valuesIn));
  let length = 0;
  let firstDoc = 0;
  for (const chunk of chunks) {
    const own = chunk.columns.get(name)?.docs;
    const count = valuesIn(chunk);
    for (let i = 0; i < count; i++) docs[length++] = firstDoc + (own ? own[i] : i);
    firstDoc += spaceSize(chunk, space);
  }
  return docs;
}

function buildColumn(
  chunks: readonly Chunk[],
  name: string,
  writer: SegmentWriter,
  options: BuildOptions,
): ColumnHeader | null {
  if (name === SOURCE_COLUMN) return buildStored(chunks, writer);
  const parts = chunks.flatMap((chunk): RawColumn | [] => chunk.columns.get(name) ?? []);
  const { space, storage } = parts[0];
  const docs = joinDocs(chunks, name, space);
  const docCount = sumOf(chunks, (chunk) => spaceSize(chunk, space));
  const valueCount = docs?.length ?? docCount;
  if (valueCount === 0) return null;
  const shape = shapeOf(docs, docCount, options.multiValued || storage === "objects");
  const { docsWithValue, maxValuesPerDoc } = shape;
  const common = { space, valueCount, docsWithValue, maxValuesPerDoc, present: writer.add(shape.present) };
  if (storage === "terms") {
    return withScratch(options.arena, options.owner, (scratch) => ({
      ...common,
      ...buildTerms(parts as RawTerms[], { shape, writer, scratch, inverted: name === ID_COLUMN }),
    }));
  }
  const starts = writer.add(shape.starts);
  if (storage === "objects") return { ...common, starts, storage, encoding: 4, values: writer.add(docs) };
  return { ...common, starts, ...buildNumbers(parts as RawNumbers[], shape, writer) };
}

/** Builds one segment of the chunks' documents, in their order. */
export function buildSegment(chunks: readonly Chunk[], options: BuildOptions): Address {
  const writer = new SegmentWriter();
  const columns: [string, ColumnHeader][] = [];
  for (const name of new Set(chunks.flatMap((chunk) => [...chunk.columns.keys()]))) {
    const column = withTemporaries(() => buildColumn(chunks, name, writer, options));
    if (column) columns.push([name, column]);
  }
  return writer.finish({ maxDoc: sumOf(chunks, (chunk) => chunk.docCount), columns }, options.arena, options.owner);
}
