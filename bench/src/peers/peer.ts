import type { Tables } from "../data/tables.js";
import type { Workload } from "../workloads/workload.js";

export const PEER_NAMES = ["duckdb", "clickhouse", "polars"] as const;
export type PeerName = (typeof PEER_NAMES)[number];

/** An answer as JavaScript values, one array a column, keywords still as codes. */
export type Columns = unknown[][];

/** One way for a peer to answer a workload. */
export interface Form {
  name: string;
  run(): Promise<Columns>;
}

/** A peer holding one data set in memory. */
export interface Database {
  forms(workload: Workload): Form[];
  close(): void;
}

export interface Peer {
  name: PeerName;
  version: string;
  load(files: Tables["files"]): Promise<Database>;
}

export function sqlString(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
