import fc from "fast-check";
import { type Arbitrary, either, type Json, options, pick, several, sometimes } from "./choices.js";

/** A generated aggregation. */
export interface Node {
  definition: Json;
  /** What may follow its name in an order path. Only for values that rounding cannot change. */
  suffixes: string[];
}

export const leafOf = (definition: Arbitrary, suffixes: string[] = []): Arbitrary<Node> =>
  definition.map((generated) => ({ definition: generated, suffixes }));

const ORDERED = ["terms", "multi_terms", "histogram", "date_histogram"];
const SINGLE_BUCKET = ["filter", "missing", "nested", "reverse_nested"];

/** Each criterion is a draw among the paths that exist, and a direction. */
const criteria = sometimes(several(fc.tuple(fc.nat(99), pick(["desc", "asc", "DESC"])), 1, 2), 1);

export function named(children: Node[]): { aggs: Json; paths: string[] } {
  const nameAt = (at: number): string => "abcdef"[at];
  return {
    aggs: Object.fromEntries(children.map((child, at) => [nameAt(at), child.definition])),
    paths: children.flatMap((child, at) => child.suffixes.map((suffix) => nameAt(at) + suffix)),
  };
}

/** Puts sub-aggregations under a bucket aggregation, which may then order by them. */
export function nest(parent: Arbitrary, children: Arbitrary<Node[]>): Arbitrary<Node> {
  return fc
    .tuple(parent, children, criteria, pick(["aggs", "aggs", "aggregations"]))
    .map(([bare, nodes, draws, spelling]) => {
      const [[type, body]] = Object.entries(bare);
      const { aggs, paths } = named(nodes);
      const targets = ["_count", "_key", ...paths, ...paths];
      const order = draws?.map(([draw, direction]) => ({ [targets[draw % targets.length]]: direction }));
      const ordering = order && ORDERED.includes(type) && { order: order.length === 1 ? order[0] : order };
      return {
        definition: { [type]: { ...(body as Json), ...ordering }, ...(nodes.length > 0 && { [spelling]: aggs }) },
        suffixes: SINGLE_BUCKET.includes(type) ? ["", ".doc_count", ...paths.map((path) => `>${path}`)] : [],
      };
    });
}

/** A bucket aggregation with up to `depth` levels of buckets, and metrics at any of them. */
export function tree(bucket: Arbitrary, metric: Arbitrary<Node>, depth: number): Arbitrary<Node> {
  const child = depth > 1 ? either(metric, tree(bucket, metric, depth - 1)) : metric;
  return nest(bucket, several(child, 0, 2));
}

export function requestOf(aggregation: Arbitrary<Node>, query: Arbitrary): Arbitrary {
  const aggs = several(aggregation, 1, 2).map((nodes) => named(nodes).aggs);
  return options({ size: 0, query: sometimes(query, 1), aggs });
}
