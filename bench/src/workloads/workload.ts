import type * as polars from "nodejs-polars";
import type { DataSet } from "../data/data-set.js";

export type Polars = typeof polars.pl;

export interface PolarsContext {
  pl: Polars;
  table(name: string): polars.LazyDataFrame;
  collect(frame: polars.LazyDataFrame): polars.DataFrame;
}

export type PolarsEngine = "streaming" | "in-memory";

export type PolarsForm = (context: PolarsContext) => polars.LazyDataFrame;

/** Each peer's ways to the answer, by name. All are checked, and the fastest is timed. */
export interface PeerForms {
  duckdb: Record<string, string>;
  clickhouse: Record<string, string>;
  polars: Record<string, PolarsForm>;
  polarsEngines?: PolarsEngine[];
}

/** A bucket aggregation and the fields that make up its key. A plain name stands for both. */
export type Level = string | { name: string; keys: string[] };

/**
 * How a response becomes rows, and so which columns the peers return. There is one row for each innermost
 * bucket, in order: every level's keys and document count, then `values`. A peer may return the innermost
 * level as lists, in one row for each parent.
 */
export interface RowShape {
  levels: Level[];
  /** Dotted paths into the innermost bucket. */
  values?: string[];
  /** Hits at a dotted path in the innermost bucket, or in the response. Each gets a row, which ends in these fields. */
  hits?: { at: string; fields: string[] };
}

/** A request, and how to read its response. */
export interface Question {
  request: { query?: object; aggs?: object; size?: number; sort?: unknown };
  rows: RowShape;
}

export interface Workload extends Question, PeerForms {
  name: string;
  dataSet: DataSet;
  /** The fields read, for a workload that is one pass over all documents. */
  scans?: string[];
}
