// Brings every contender's answer to the same rows, and compares them.
import type { Tables } from "../data/tables.js";
import type { Columns } from "../peers/peer.js";
import type { Level, RowShape } from "./workload.js";

export type Row = unknown[];

/** The peers add floats in no fixed order and without compensation. */
const RELATIVE_TOLERANCE = 1e-9;

const nameOf = (level: Level): string => (typeof level === "string" ? level : level.name);
const keysOf = (level: Level): string[] => (typeof level === "string" ? [level] : level.keys);

function at(source: unknown, path: string): unknown {
  return path.split(".").reduce((value, step) => (value as Record<string, unknown> | undefined)?.[step], source);
}

export function rowsOfResponse(response: { aggregations?: unknown }, { levels, values = [], hits }: RowShape): Row[] {
  const rows: Row[] = [];
  function visit(parent: unknown, depth: number, prefix: Row): void {
    if (depth === levels.length) {
      const row = [...prefix, ...values.map((path) => at(parent, path))];
      if (!hits) rows.push(row);
      else
        for (const hit of at(parent, hits.at) as unknown[])
          rows.push([...row, ...hits.fields.map((field) => at(hit, `_source.${field}`))]);
      return;
    }
    const buckets = at(parent, `${nameOf(levels[depth])}.buckets`) as { key: unknown; doc_count: number }[] | undefined;
    if (!buckets) throw new Error(`The response has no buckets for "${nameOf(levels[depth])}".`);
    // A join would drop a bucket without children, but no workload has one: keep it, so that it shows as a mismatch.
    if (buckets.length === 0 && depth > 0) rows.push(prefix);
    for (const bucket of buckets) {
      const keys = typeof bucket.key === "object" && bucket.key ? Object.values(bucket.key) : [bucket.key];
      visit(bucket, depth + 1, [...prefix, ...keys, bucket.doc_count]);
    }
  }
  visit(response.aggregations ?? response, 0, []);
  return rows;
}

/** Replaces the codes in a peer's key columns by their terms. */
export function decodeKeys(columns: Columns, { levels, values = [], hits }: RowShape, terms: Tables["terms"]): Columns {
  const dictionaries = levels.flatMap((level) => [...keysOf(level).map((field) => terms[field]), undefined]);
  dictionaries.push(...values.map(() => undefined), ...(hits?.fields ?? []).map((field) => terms[field]));
  return columns.map((column, i) => {
    const dictionary = dictionaries[i];
    const decode = (cell: unknown): unknown => (Array.isArray(cell) ? cell.map(decode) : dictionary?.[Number(cell)]);
    return dictionary ? column.map(decode) : column;
  });
}

export function rowsOfColumns(columns: Columns): Row[] {
  const plain = (cell: unknown): unknown => (typeof cell === "bigint" ? Number(cell) : cell);
  return (columns[0] ?? []).flatMap((_, row) => {
    const cells = columns.map((column) => column[row]);
    const list = cells.find(Array.isArray) ?? [undefined];
    return list.map((_, item) => cells.map((cell) => plain(Array.isArray(cell) ? cell[item] : cell)));
  });
}

function sameCell(actual: unknown, expected: unknown): boolean {
  if (typeof actual !== "number" || typeof expected !== "number" || Number.isInteger(expected)) {
    return actual === expected;
  }
  return Math.abs(actual - expected) <= RELATIVE_TOLERANCE * Math.abs(expected);
}

/** Describes the first difference, if there is one. */
export function findMismatch(actual: Row[], expected: Row[], judge: string = "DuckDB"): string | undefined {
  for (let i = 0; i < Math.min(actual.length, expected.length); i++) {
    if (actual[i].length !== expected[i].length || !actual[i].every((cell, j) => sameCell(cell, expected[i][j]))) {
      return `row ${i + 1} is ${JSON.stringify(actual[i])}, and ${judge} has ${JSON.stringify(expected[i])}`;
    }
  }
  return actual.length === expected.length
    ? undefined
    : `it has ${actual.length} rows, and ${judge} has ${expected.length}`;
}
