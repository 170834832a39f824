export type FieldType = "keyword" | "integer" | "double" | "date";

/** A keyword is held as its code: its rank among the field's terms, so codes sort as the terms do. */
export interface Column {
  values: Uint8Array | Uint16Array | Int32Array | Float64Array;
  /** For a multi-valued column: document `d` holds `values[offsets[d]]` up to `values[offsets[d + 1]]`. */
  offsets?: Int32Array;
  terms?: string[];
}

export interface GeneratedData {
  docs: number;
  columns: Record<string, Column>;
}

export interface FileData {
  parquet: string;
}

export type Data = GeneratedData | FileData;

export interface DataSet {
  name: string;
  fields: Record<string, FieldType>;
  /** For data that is not one flat table. */
  related?: {
    /** More of the index's fields. */
    properties: Record<string, object>;
    /** The document for a row. */
    document(row: Record<string, unknown>): Record<string, unknown>;
    /** The peers' tables, as queries of the rows in `docs`. */
    tables: Record<string, string>;
  };
  /** `scale` multiplies the documents of generated data. */
  create(scale: number): Data;
}
