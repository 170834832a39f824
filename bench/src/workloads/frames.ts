// The Polars counterparts of sql.ts, with the same column names.
import type { Expr, LazyDataFrame } from "nodejs-polars";
import { bucketColumns, keysUpTo, levelsUpTo, type Nesting, type Packing, type TagNesting } from "./sql.js";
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

/** Gives `k1`, `k2`, `n2` and the `aggregates`. */
export function packedGroups({ pl, table }: PolarsContext, packing: Packing, aggregates: Expr[] = []): LazyDataFrame {
  const [high, low] = packing.fields.map((field) => pl.col(field).cast(pl.UInt16));
  const radix = pl.lit(packing.radix).cast(pl.UInt16);
  const packed = pl.col("packed");
  return group(table("docs"), [high.mul(radix).add(low).alias("packed")], [count(pl, "n2"), ...aggregates]).withColumns(
    packed.div(radix).alias("k1"),
    packed.modulo(radix).alias("k2"),
  );
}

export function onePass(nesting: Nesting, groups?: PolarsForm): PolarsForm {
  const depth = nesting.fields.length;
  return (context) => {
    const { pl, table, collect } = context;
    const leaves = collect(groups?.(context) ?? groupLeaves(pl, table("docs"), nesting));
    const totals = (i: number): LazyDataFrame =>
      i === depth ? leaves.lazy() : group(leaves.lazy(), keysUpTo(i), [pl.col(`n${depth}`).sum().alias(`n${i}`)]);
    const tops = levelsUpTo(depth).map((i) => topPerParent(totals(i), i, nesting.size));
    return joinLevels(tops, nesting.average ? ["m"] : []);
  };
}

/** Level by level, over the lists of the surviving documents. */
export function tagLevels({ depth, below }: TagNesting): PolarsForm {
  return ({ pl, table, collect }) => {
    const keep = (frame: LazyDataFrame): LazyDataFrame => collect(frame).lazy();
    const pairs = below ? table("pairs").filter(pl.col("g").lt(below)) : table("pairs");
    const top = collect(topTen(group(pairs, [pl.col("kw").alias("k1")], [count(pl, "n1")]), "n1", ["k1"]));
    if (depth === 1) return top.lazy();

    const hits = pairs.filter(pl.col("kw").isIn(top.getColumn("k1").toArray()));
    let members = keep(hits.select("doc", pl.col("kw").alias("k1")));
    const kept = keep(table("docs").select("doc", "kw").join(members, { on: "doc", how: "semi" }));
    const tops = [top.lazy()];
    for (let level = 2; level <= depth; level++) {
      const keys = keysUpTo(level);
      const rows = keep(
        members
          .join(kept, { on: "doc" })
          .rename({ kw: `k${level}` })
          .explode(`k${level}`),
      );
      const buckets = keep(topPerParent(group(rows, keys, [count(pl, `n${level}`)]), level, 10));
      tops.push(buckets);
      members = rows.join(buckets, { on: keys, how: "semi" });
    }
    return joinLevels(tops);
  };
}
