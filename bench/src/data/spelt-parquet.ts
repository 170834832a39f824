import { existsSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { sqlString } from "../peers/peer.js";
import type { DataSet, GeneratedData } from "./data-set.js";
import { tablesOf } from "./tables.js";

/** Single-valued generated data as the Parquet file that a user would have: keywords as strings, dates as timestamps. */
export async function speltParquet(dataSet: DataSet, data: GeneratedData): Promise<string> {
  const { files, terms, dispose } = await tablesOf(dataSet, data);
  dispose();
  const path = `${dirname(files.docs)}-spelt.parquet`;
  if (existsSync(path)) return path;
  const draft = `${path}.${process.pid}`;
  const instance = await DuckDBInstance.create();
  const db = await instance.connect();
  try {
    const columns: string[] = [];
    for (const [field, type] of Object.entries(dataSet.fields)) {
      if (type === "keyword") {
        writeFileSync(draft, terms[field].join("\n"));
        await db.run(
          `SET VARIABLE ${field} = (SELECT string_split(content, chr(10)) FROM read_text(${sqlString(draft)}))`,
        );
      }
      const spelt = { keyword: `getvariable('${field}')[${field}::INTEGER + 1]`, date: `epoch_ms(${field})` };
      columns.push(`${type === "keyword" || type === "date" ? spelt[type] : field} AS ${field}`);
    }
    await db.run(`COPY (SELECT ${columns} FROM ${sqlString(files.docs)}) TO ${sqlString(draft)} (FORMAT parquet)`);
    renameSync(draft, path);
    return path;
  } finally {
    rmSync(draft, { force: true });
    db.closeSync();
    instance.closeSync();
  }
}
