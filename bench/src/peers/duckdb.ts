import { type DuckDBConnection, DuckDBInstance, DuckDBListValue, version } from "@duckdb/node-api";
import { type Columns, type Database, type Form, type Peer, sqlString } from "./peer.js";

export function open(threads: number): Peer {
  return { name: "duckdb", version: version(), load: (files) => load(files, threads) };
}

async function load(files: Record<string, string>, threads: number): Promise<Database> {
  // By default DuckDB groups in a plain array only when the keys fit 12 bits. Wider arrays are up to 4× faster here.
  const instance = await DuckDBInstance.create(":memory:", { threads: String(threads), perfect_ht_threshold: "23" });
  const connection = await instance.connect();
  for (const [table, file] of Object.entries(files)) {
    await connection.run(`CREATE TABLE ${table} AS FROM read_parquet(${sqlString(file)})`);
  }
  return {
    forms: (workload): Form[] =>
      Object.entries(workload.duckdb).map(([name, sql]) => ({ name, run: () => query(connection, sql) })),
    close(): void {
      connection.closeSync();
      instance.closeSync();
    },
  };
}

async function query(connection: DuckDBConnection, sql: string): Promise<Columns> {
  const result = await connection.run(sql);
  const columns: Columns = Array.from({ length: result.columnCount }, () => []);
  // Reading the chunks in place spares the thread hop that each fetch would take.
  for (let i = 0; i < result.chunkCount; i++) {
    const chunk = result.getChunk(i);
    for (const [index, column] of columns.entries()) {
      chunk.visitColumnValues(index, (value) => column.push(value instanceof DuckDBListValue ? value.items : value));
    }
  }
  return columns;
}
