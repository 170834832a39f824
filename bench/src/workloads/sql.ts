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

/** Groups by all fields at once, then ranks the groups. */
export function onePass({ fields, size, average }: Nesting): string {
  const depth = fields.length;
  const keys = fields.map((field, i) => `${field} AS k${i + 1}`);
  const totals = levelsUpTo(depth - 1).map((i) => `sum(n${depth}) OVER (PARTITION BY ${keysUpTo(i)})::BIGINT AS n${i}`);
  const groups = `SELECT ${keys}, count(*) AS n${depth} ${average ? `, avg(${average}) AS m` : ""} FROM docs GROUP BY ALL`;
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

type TagLevel = (level: number) => string;

/** Chains one CTE `top<i>` a level, with the help of the CTEs that `levelOf` puts before it. */
function tagLevels({ depth, below }: TagNesting, levelOf: TagLevel): string {
  const first = `SELECT kw AS k1, count(*) AS n1 FROM pairs ${below ? `WHERE g < ${below}` : ""}
    GROUP BY k1 ORDER BY n1 DESC, k1 LIMIT 10`;
  if (depth === 1) return first;
  const joins = levelsUpTo(depth - 1).map((i) => `JOIN top${i} USING (${keysUpTo(i)})`);
  return `WITH top1 AS MATERIALIZED (${first}), ${levelsUpTo(depth).slice(1).map(levelOf)}
    SELECT ${bucketColumns(depth)} FROM top${depth} ${joins.reverse().join(" ")} ORDER BY ${bucketOrder(depth)}`;
}

const andBelow = ({ below }: TagNesting): string => (below ? `AND g < ${below}` : "");

function topOf(level: number, source: string): string {
  return `top${level} AS MATERIALIZED (SELECT * FROM (SELECT ${keysUpTo(level)}, count(*) AS n${level} FROM (${source}) GROUP BY ALL)
    QUALIFY ${rankAt(level)} <= 10)`;
}

/** Joins each level's surviving documents to their rows of `pairs`. */
export function tagJoins(nesting: TagNesting): string {
  const expand = (level: number): string =>
    `SELECT doc, ${keysUpTo(level - 1)}, kw AS k${level} FROM kept JOIN in${level - 1} USING (doc)`;
  return tagLevels(nesting, (level) => {
    const parent = level - 1;
    const members =
      level === 2
        ? `in1 AS MATERIALIZED (SELECT doc, kw AS k1 FROM pairs WHERE kw IN (SELECT k1 FROM top1) ${andBelow(nesting)}),
           kept AS MATERIALIZED (SELECT doc, kw FROM pairs WHERE doc IN (SELECT doc FROM in1))`
        : `in${parent} AS MATERIALIZED (SELECT doc, ${keysUpTo(parent)} FROM (${expand(parent)}) AS e JOIN top${parent} USING (${keysUpTo(parent)}))`;
    return `${members}, ${topOf(level, expand(level))}`;
  });
}

/** Carries each surviving document's list from level to level, and unnests it with the dialect's function. */
export function tagLists(nesting: TagNesting, unnest: "unnest" | "arrayJoin"): string {
  return tagLevels(nesting, (level) => {
    const parent = level - 1;
    const keys = keysUpTo(parent);
    const members =
      level === 2
        ? `SELECT kw, k1 FROM docs JOIN (SELECT doc, kw AS k1 FROM pairs WHERE kw IN (SELECT k1 FROM top1) ${andBelow(nesting)}) AS hits USING (doc)`
        : `SELECT kw, ${keys} FROM (SELECT *, ${unnest}(kw) AS k${parent} FROM in${parent - 1}) AS e JOIN top${parent} USING (${keys})`;
    return `in${parent} AS MATERIALIZED (${members}), ${topOf(level, `SELECT ${keys}, ${unnest}(kw) AS k${level} FROM in${parent}`)}`;
  });
}
