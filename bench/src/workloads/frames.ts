// The Polars counterparts of sql.ts, with the same column names.
import type { Expr, LazyDataFrame } from "nodejs-polars";
import { bucketColumns, keysUpTo, levelsUpTo, type Nesting, type TagNesting } from "./sql.js";
import type { Polars, PolarsContext, PolarsForm } from "./workload.js";

/** Polars' JavaScript binding keeps the order of groups unless told not to, which is slower. */
export function group(frame: LazyDataFrame, keys: string[] | Expr[], values: Expr[]): LazyDataFrame {
  return frame.groupBy(keys, false).agg(...values);
}

export const count = (pl: Polars, name = "n"): Expr => pl.len().alias(name);

/** The ten rows with the greatest `by`, ties going to the least keys. */
export function topTen(frame: LazyDataFrame, by: string, keys: string[]): LazyDataFrame {
  return frame.sort([by, ...keys], [true, ...keys.map(() => false)]).head(10);
}

export function inBucketOrder(frame: LazyDataFrame, depth: number): LazyDataFrame {
  const levels = levelsUpTo(depth);
  return frame.sort(
    levels.flatMap((i) => [`n${i}`, `k${i}`]),
    levels.flatMap(() => [true, false]),
  );
}

function topPerParent(groups: LazyDataFrame, level: number, size: number): LazyDataFrame {
  const sorted = groups.sort([`n${level}`, `k${level}`], [true, false]);
  return (level === 1 ? sorted : sorted.groupBy(keysUpTo(level - 1), false)).head(size);
}

/** Joins the buckets of each level, outermost first, into ordered rows. */
function joinLevels(tops: LazyDataFrame[], values: string[] = []): LazyDataFrame {
  const joined = tops.reduce((parents, top, i) => top.join(parents, { on: keysUpTo(i) }));
  return inBucketOrder(joined, tops.length).select(...bucketColumns(tops.length), ...values);
}

function groupLeaves(pl: Polars, docs: LazyDataFrame, { fields, average }: Nesting): LazyDataFrame {
  const keys = fields.map((field, i) => pl.col(field).alias(`k${i + 1}`));
  return group(docs, keys, [count(pl, `n${fields.length}`), ...(average ? [pl.col(average).mean().alias("m")] : [])]);
}

export function onePass(nesting: Nesting): PolarsForm {
  const depth = nesting.fields.length;
  return ({ pl, table, collect }) => {
    const leaves = collect(groupLeaves(pl, table("docs"), nesting));
    const totals = (i: number): LazyDataFrame =>
      i === depth ? leaves.lazy() : group(leaves.lazy(), keysUpTo(i), [pl.col(`n${depth}`).sum().alias(`n${i}`)]);
    const tops = levelsUpTo(depth).map((i) => topPerParent(totals(i), i, nesting.size));
    return joinLevels(tops, nesting.average ? ["m"] : []);
  };
}

/** The outermost buckets of `field`, and the rows that fall in them. */
function firstLevel({ pl, collect }: PolarsContext, rows: LazyDataFrame, field: string): LazyDataFrame[] {
  const top = collect(topTen(group(rows, [pl.col(field).alias("k1")], [count(pl, "n1")]), "n1", ["k1"]));
  return [top.lazy(), rows.filter(pl.col(field).isIn(top.getColumn("k1").toArray()))];
}

export function survivors(nesting: Nesting): PolarsForm {
  return (context) => {
    const [top, docs] = firstLevel(context, context.table("docs"), nesting.fields[0]);
    return joinLevels([top, topPerParent(groupLeaves(context.pl, docs, nesting), 2, nesting.size)], ["m"]);
  };
}

/** Level by level over the surviving documents, whose terms come from a join to `pairs` or from their lists. */
export function tagLevels({ depth, below }: TagNesting, source: "joins" | "lists"): PolarsForm {
  return (context) => {
    const { pl, table, collect } = context;
    const keep = (frame: LazyDataFrame): LazyDataFrame => collect(frame).lazy();
    const pairs = below ? table("pairs").filter(pl.col("g").lt(below)) : table("pairs");
    const [top, hits] = firstLevel(context, pairs, "kw");
    if (depth === 1) return top;

    let members = keep(hits.select("doc", pl.col("kw").alias("k1")));
    const terms = table(source === "joins" ? "pairs" : "docs").select("doc", "kw");
    const kept = keep(terms.join(members, { on: "doc", how: "semi" }));
    const tops = [top];
    for (let level = 2; level <= depth; level++) {
      const keys = keysUpTo(level);
      const joined = members.join(kept, { on: "doc" }).rename({ kw: `k${level}` });
      const rows = keep(source === "joins" ? joined : joined.explode(`k${level}`));
      const buckets = keep(topPerParent(group(rows, keys, [count(pl, `n${level}`)]), level, 10));
      tops.push(buckets);
      members = rows.join(buckets, { on: keys, how: "semi" });
    }
    return joinLevels(tops);
  };
}
