import type { IndexMappings } from "../mapping/index-mappings.js";
import { NONE } from "../memory/kernels.js";
import type { Chunk } from "../segment/chunk.js";
import type { Batch, Fault } from "./batch.js";
import { encodeColumn, type FieldColumn, wantOf } from "./encode-column.js";
import type { Reading } from "./readings.js";

/** A batch with all that is needed to index it. The mappings have its inferred fields. */
export interface Indexing {
  batch: Batch;
  mappings: IndexMappings;
  readings: ReadonlyMap<string, Reading>;
  normalize: boolean;
  refuse(row: number, fault: Omit<Fault, "at">): void;
  refused: ReadonlySet<number>;
}

function withoutRows(column: FieldColumn, newRows: Uint32Array): FieldColumn {
  const oldRows = column.docs ?? newRows.map((_, row) => row);
  const stays = (_: unknown, i: number): boolean => newRows[oldRows[i]] !== NONE;
  const docs = oldRows.filter(stays).map((row) => newRows[row]);
  if (column.storage !== "terms") return { ...column, docs, values: column.values.filter(stays) };
  return { ...column, docs, codes: (column.codes ?? oldRows.map((_, i) => i)).filter(stays) };
}

export function indexColumns({ batch, mappings, readings, refuse, refused }: Indexing): Chunk {
  const { rows } = batch;
  const columns = new Map<string, FieldColumn>();
  for (const column of batch.columns) {
    const leaf = mappings.leaf(column.path);
    const reading = readings.get(column.path);
    if (!leaf || !reading) continue;
    for (const field of [leaf, ...leaf.subFields]) {
      const values = column.read(wantOf(field), reading);
      const encoded = encodeColumn(values, {
        field,
        rows,
        docs: column.docs,
        refuse: (row, message) => refuse(row, { message }),
      });
      if (encoded.docs?.length !== 0) columns.set(field.column, encoded);
    }
  }
  if (refused.size === 0) return { docCount: rows, columns };
  let docCount = 0;
  const newRows = new Uint32Array(rows).map((_, row) => (refused.has(row) ? NONE : docCount++));
  for (const [name, column] of columns) columns.set(name, withoutRows(column, newRows));
  return { docCount, columns };
}
