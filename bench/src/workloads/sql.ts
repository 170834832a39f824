// SQL that DuckDB and ClickHouse both accept. Level i of a nested answer has the key `ki` and the count `ni`.
import type { PeerForms } from "./workload.js";

export interface Nesting {
  /** Single-valued fields, outermost first. */
  fields: string[];
  size: number;
  /** A field to average in the innermost buckets. */
  average?: string;
}

export function bothDialects(forms: Record<string, string>): Pick<PeerForms, "duckdb" | "clickhouse"> {
  return { duckdb: forms, clickhouse: forms };
}

export function levelsUpTo(depth: number): number[] {
  return Array.from({ length: depth }, (_, i) => i + 1);
}

export const keysUpTo = (depth: number): string[] => levelsUpTo(depth).map((i) => `k${i}`);
export const bucketColumns = (depth: number): string[] => levelsUpTo(depth).flatMap((i) => [`k${i}`, `n${i}`]);
const bucketOrder = (depth: number): string[] => levelsUpTo(depth).map((i) => `n${i} DESC, k${i}`);

function rankAt(level: number): string {
  const partition = level > 1 ? `PARTITION BY ${keysUpTo(level - 1)}` : "";
  return `dense_rank() OVER (${partition} ORDER BY n${level} DESC, k${level})`;
}

/** Two fields as one 16-bit key: ClickHouse and Polars group by one narrow key much faster than by two. */
export interface Packing {
  fields: string[];
  /** Above every code of the second field. */
  radix: number;
}

/** ClickHouse only. Gives `k1`, `k2`, `n2` and the `aggregates`. */
export function packedGroups({ fields: [high, low], radix }: Packing, aggregates: string[] = []): string {
  return `SELECT intDiv(packed, ${radix}) AS k1, packed % ${radix} AS k2, * EXCEPT packed
    FROM (SELECT toUInt16(${high} * ${radix} + ${low}) AS packed, ${["count(*) AS n2", ...aggregates]} FROM docs GROUP BY packed)`;
}

function plainGroups({ fields, average }: Nesting): string {
  const keys = fields.map((field, i) => `${field} AS k${i + 1}`);
  return `SELECT ${keys}, count(*) AS n${fields.length} ${average ? `, avg(${average}) AS m` : ""} FROM docs GROUP BY ALL`;
}

/** Groups by all fields at once, then ranks the groups. */
export function onePass(nesting: Nesting, groups: string = plainGroups(nesting)): string {
  const { fields, size, average } = nesting;
  const depth = fields.length;
  const totals = levelsUpTo(depth - 1).map((i) => `sum(n${depth}) OVER (PARTITION BY ${keysUpTo(i)})::BIGINT AS n${i}`);
  const ranked = `SELECT *, ${levelsUpTo(depth).map((i) => `${rankAt(i)} AS r${i}`)} FROM (SELECT *, ${totals} FROM (${groups}))`;
  const kept = levelsUpTo(depth).map((i) => `r${i} <= ${size}`);
  return `SELECT ${bucketColumns(depth)} ${average ? ", m" : ""} FROM (${ranked})
    WHERE ${kept.join(" AND ")} ORDER BY ${bucketOrder(depth)}`;
}

/** For two levels: finds the outer buckets, then groups only their documents. */
export function survivors({ fields: [outer, inner], size, average }: Nesting): string {
  return `WITH top AS MATERIALIZED (SELECT ${outer} AS k1, count(*) AS n1 FROM docs GROUP BY k1 ORDER BY n1 DESC, k1 LIMIT ${size}),
    groups AS (SELECT ${outer} AS k1, ${inner} AS k2, count(*) AS n2, avg(${average}) AS m
      FROM docs WHERE ${outer} IN (SELECT k1 FROM top) GROUP BY ALL)
    SELECT k1, n1, k2, n2, m FROM groups JOIN top USING (k1) QUALIFY ${rankAt(2)} <= ${size} ORDER BY ${bucketOrder(2)}`;
}

export interface TagNesting {
  depth: number;
  /** Keeps the documents whose `g` is below this. */
  below?: number;
}

function topOf(level: number, source: string): string {
  return `top${level} AS MATERIALIZED (SELECT * FROM (SELECT ${keysUpTo(level)}, count(*) AS n${level} FROM (${source}) GROUP BY ALL)
    QUALIFY ${rankAt(level)} <= 10)`;
}

/** Level by level: carries each surviving document's list along, and unnests it with the dialect's function. */
export function tagLevels({ depth, below }: TagNesting, unnest: "unnest" | "arrayJoin"): string {
  const filter = below ? `g < ${below}` : "true";
  const first = `SELECT kw AS k1, count(*) AS n1 FROM pairs WHERE ${filter} GROUP BY k1 ORDER BY n1 DESC, k1 LIMIT 10`;
  if (depth === 1) return first;
  const deeper = levelsUpTo(depth)
    .slice(1)
    .map((level) => {
      const parent = level - 1;
      const keys = keysUpTo(parent);
      const members =
        level === 2
          ? `SELECT kw, k1 FROM docs JOIN (SELECT doc, kw AS k1 FROM pairs WHERE kw IN (SELECT k1 FROM top1) AND ${filter}) AS hits USING (doc)`
          : `SELECT kw, ${keys} FROM (SELECT *, ${unnest}(kw) AS k${parent} FROM in${parent - 1}) AS e JOIN top${parent} USING (${keys})`;
      return `in${parent} AS MATERIALIZED (${members}), ${topOf(level, `SELECT ${keys}, ${unnest}(kw) AS k${level} FROM in${parent}`)}`;
    });
  const joins = levelsUpTo(depth - 1).map((i) => `JOIN top${i} USING (${keysUpTo(i)})`);
  return `WITH top1 AS MATERIALIZED (${first}), ${deeper}
    SELECT ${bucketColumns(depth)} FROM top${depth} ${joins.reverse().join(" ")} ORDER BY ${bucketOrder(depth)}`;
}
