import { TermwiseError } from "../errors.js";
import { isObject, type Scalar, setOwn } from "../schema.js";
import type { Chunk } from "../segment/chunk.js";
import { isIsoDate } from "../values/date-format.js";
import type { SourceColumn } from "./batch.js";
import type { Indexing } from "./columnar-path.js";
import { DocumentWriter } from "./document-writer.js";
import { scalarsOf, wantOf } from "./encode-column.js";

/** Gives a column's values in their order, as its field reads them. */
function cursorOf(column: SourceColumn, { mappings, readings }: Indexing): (() => Scalar | null) | undefined {
  const reading = readings.get(column.path);
  if (!reading) return undefined;
  const field = mappings.leaf(column.path);
  const scalarAt = scalarsOf(column.read(field ? wantOf(field) : "text", reading));
  let next = 0;
  return () => scalarAt(next++);
}

function flatDocuments(indexing: Indexing): unknown[] {
  const documents = Array.from({ length: indexing.batch.rows }, (): Record<string, unknown> => ({}));
  for (const column of indexing.batch.columns) {
    const next = cursorOf(column, indexing);
    if (next) for (const document of documents) setOwn(document, column.path, next());
  }
  return documents;
}

/** A stored source keeps the file's own spelling wherever the field would read that the same. */
function preferOriginal(original: unknown, read: Scalar | null): unknown {
  if (typeof read === "string" && typeof original !== "string" && String(original) === read) return original;
  return read instanceof Date && typeof original === "string" && isIsoDate(original) ? original : read;
}

/** Puts the values of the columns, read as their fields want them, in the places that the documents have them. */
function withReadValues(documents: unknown[], indexing: Indexing): unknown[] {
  const cursors = new Map(indexing.batch.columns.map((column) => [column.path, cursorOf(column, indexing)]));
  const visit = (value: unknown, path: string): unknown => {
    if (Array.isArray(value)) return value.map((item) => visit(item, path));
    if (!isObject(value)) {
      const next = cursors.get(path);
      return next ? preferOriginal(value, next()) : value;
    }
    const copy: Record<string, unknown> = {};
    for (const [given, inner] of Object.entries(value)) {
      const key = indexing.normalize ? given.normalize() : given;
      setOwn(copy, key, visit(inner, path === "" ? key : `${path}.${key}`));
    }
    return copy;
  };
  return documents.map((document) => visit(document, ""));
}

/** Indexes a batch as `add` would, for mappings that need whole documents. */
export function indexRows(indexing: Indexing): Chunk {
  const { batch, mappings, refuse, refused } = indexing;
  const documents = batch.documents ? withReadValues(batch.documents(), indexing) : flatDocuments(indexing);
  const writer = new DocumentWriter(mappings);
  for (const [row, document] of documents.entries()) {
    try {
      if (!refused.has(row)) writer.add(document);
    } catch (error) {
      if (!(error instanceof TermwiseError)) throw error;
      refuse(row, { message: error.message, strict: error.type === "strict_dynamic_mapping_exception" });
    }
  }
  return writer.view();
}
