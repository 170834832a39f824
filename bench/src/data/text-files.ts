import { closeSync, existsSync, mkdirSync, openSync, renameSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { GeneratedData } from "./data-set.js";
import { logs } from "./data-sets.js";

const CACHE = join(tmpdir(), `termwise-bench-${process.getuid?.() ?? "cache"}`);
/** Of the 10 million documents of `logs`. */
const SHARE = 0.2;
const BLOCK_ROWS = 10_000;

function rowOf({ columns }: GeneratedData, doc: number): Record<string, string | number> {
  const row: Record<string, string | number> = {};
  for (const [field, { values, terms }] of Object.entries(columns)) {
    row[field] =
      logs.fields[field] === "date" ? new Date(values[doc]).toISOString() : (terms?.[values[doc]] ?? values[doc]);
  }
  return row;
}

/** The path of a cached file of `logs` rows, with ISO dates and every digit of the doubles. */
export function logsAsText(format: "csv" | "ndjson", scale: number): string {
  const path = join(CACHE, `logs-${scale}.${format}`);
  if (existsSync(path)) return path;
  mkdirSync(CACHE, { recursive: true, mode: 0o700 });
  const data = logs.create(scale * SHARE) as GeneratedData;
  const partial = `${path}.${process.pid}`;
  const file = openSync(partial, "w");
  if (format === "csv") writeFileSync(file, `${Object.keys(data.columns)}\n`);
  for (let start = 0; start < data.docs; start += BLOCK_ROWS) {
    const rows = Array.from({ length: Math.min(BLOCK_ROWS, data.docs - start) }, (_, i) => rowOf(data, start + i));
    writeFileSync(file, rows.map((row) => `${format === "csv" ? Object.values(row) : JSON.stringify(row)}\n`).join(""));
  }
  closeSync(file);
  renameSync(partial, path);
  return path;
}
