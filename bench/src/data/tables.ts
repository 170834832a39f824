// Turns a data set into the Parquet files that every peer loads, with keywords as integer codes.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import * as duckdb from "@duckdb/node-api";
import { sqlString } from "../peers/peer.js";
import type { Column, Data, DataSet, FieldType, FileData, GeneratedData } from "./data-set.js";

export interface Tables {
  /**
   * Table name to file. `docs` has a row a document. A multi-valued field is a list there, and is also
   * unnested into `pairs`, which has a row a value; the two then share the column `doc`.
   */
  files: Record<string, string>;
  /** Each keyword field's terms, by code. */
  terms: Record<string, string[]>;
  dispose(): void;
}

const CACHE = join(tmpdir(), `termwise-bench-${process.getuid?.() ?? "cache"}`);
/** Part of the cache's key: raise it when the same data is to be written differently. */
const LAYOUT_VERSION = 1;
const CHUNK_ROWS = 2048;

export async function tablesOf(dataSet: DataSet, data: Data): Promise<Tables> {
  mkdirSync(CACHE, { recursive: true, mode: 0o700 });
  const scratch = mkdtempSync(join(CACHE, "scratch-"));
  const dispose = (): void => rmSync(scratch, { recursive: true, force: true });
  const instance = await duckdb.DuckDBInstance.create();
  const db = await instance.connect();
  try {
    const job = { db, dataSet, scratch };
    return { ...(await ("parquet" in data ? encodeFile(job, data) : writeCached(job, data))), dispose };
  } catch (error) {
    dispose();
    throw error;
  } finally {
    db.closeSync();
    instance.closeSync();
  }
}

interface Job {
  db: duckdb.DuckDBConnection;
  dataSet: DataSet;
  scratch: string;
}

type Written = Omit<Tables, "dispose">;

function copy({ db, scratch }: Job, table: string, query: string): Promise<unknown> {
  return db.run(`COPY (${query}) TO ${sqlString(join(scratch, `${table}.parquet`))}`);
}

function filesIn(folder: string): Record<string, string> {
  return Object.fromEntries(readdirSync(folder).map((file) => [basename(file, ".parquet"), join(folder, file)]));
}

async function encodeFile(job: Job, { parquet }: FileData): Promise<Written> {
  const source = `read_parquet(${sqlString(parquet)})`;
  const terms: Tables["terms"] = {};
  const columns: string[] = [];
  for (const [field, type] of Object.entries(job.dataSet.fields)) {
    if (type === "keyword") {
      const distinct = `SELECT DISTINCT ${field} FROM ${source} ORDER BY 1`;
      terms[field] = (await job.db.runAndReadAll(distinct)).getRows().map(String);
      await job.db.run(`CREATE TYPE ${field}_terms AS ENUM (${distinct})`);
      columns.push(`enum_code(${field}::${field}_terms) AS ${field}`);
    } else {
      columns.push(`${type === "date" ? `epoch_ms(${field})` : `${field}::${type}`} AS ${field}`);
    }
  }
  await copy(job, "docs", `SELECT ${columns} FROM ${source}`);
  return { files: filesIn(job.scratch), terms };
}

async function writeCached(job: Job, data: GeneratedData): Promise<Written> {
  const hash = createHash("sha1").update(
    JSON.stringify([LAYOUT_VERSION, job.dataSet.fields, ...Object.values(job.dataSet.related?.tables ?? {})]),
  );
  const terms: Tables["terms"] = {};
  for (const [field, column] of Object.entries(data.columns)) {
    hash.update(column.values).update(column.offsets ?? "");
    if (column.terms) terms[field] = column.terms;
  }
  const folder = join(CACHE, `${job.dataSet.name}-${hash.digest("hex")}`);
  if (!existsSync(folder)) {
    await write(job, data);
    if (!existsSync(folder)) renameSync(job.scratch, folder);
  }
  return { files: filesIn(folder), terms };
}

async function write(job: Job, data: GeneratedData): Promise<void> {
  const columns = Object.entries(data.columns);
  const types = columns.map(([field, column]) => typeOf(job.dataSet.fields[field], column));
  await job.db.run(`CREATE TABLE docs (${columns.map(([field], i) => `${field} ${types[i]}`)})`);
  const appender = await job.db.createAppender("docs");
  const chunk = duckdb.DuckDBDataChunk.create(types);
  for (let start = 0; start < data.docs; start += CHUNK_ROWS) {
    chunk.reset();
    chunk.rowCount = Math.min(CHUNK_ROWS, data.docs - start);
    for (const [i, [field, column]] of columns.entries()) {
      const cellAt = cellReader(job.dataSet.fields[field], column);
      const cells: duckdb.DuckDBValue[] = [];
      for (let doc = start, end = start + chunk.rowCount; doc < end; doc++) cells.push(cellAt(doc));
      chunk.setColumnValues(i, cells);
    }
    appender.appendDataChunk(chunk);
  }
  appender.closeSync();

  const { related } = job.dataSet;
  for (const [table, query] of Object.entries(related?.tables ?? {})) await copy(job, table, query);
  if (related) return;
  const list = columns.find(([, column]) => column.offsets)?.[0];
  await copy(job, "docs", list ? "SELECT rowid::INTEGER AS doc, * FROM docs" : "FROM docs");
  if (list) await copy(job, "pairs", `SELECT rowid::INTEGER AS doc, * REPLACE (unnest(${list}) AS ${list}) FROM docs`);
}

function typeOf(type: FieldType, { values, offsets }: Column): duckdb.DuckDBType {
  if (type === "date") return duckdb.BIGINT;
  if (type === "double") return duckdb.DOUBLE;
  const integer = { 1: duckdb.UTINYINT, 2: duckdb.USMALLINT }[values.BYTES_PER_ELEMENT] ?? duckdb.INTEGER;
  return offsets ? duckdb.LIST(integer) : integer;
}

function cellReader(type: FieldType, { values, offsets }: Column): (doc: number) => duckdb.DuckDBValue {
  if (offsets) return (doc) => duckdb.listValue([...values.subarray(offsets[doc], offsets[doc + 1])]);
  return type === "date" ? (doc) => BigInt(values[doc]) : (doc) => values[doc];
}
