import fc from "fast-check";
import {
  type Arbitrary,
  between,
  either,
  forOneOf,
  type Json,
  merged,
  options,
  pick,
  several,
  sometimes,
  typed,
} from "./choices.js";
import { dyadicOf, type FieldSpec } from "./fields.js";
import { leafOf, type Node } from "./trees.js";

const UNMAPPED_TYPES: Record<string, string> = { keyword: "keyword", integer: "long", float: "double" };

/** A criterion on one field. `more` adds options, such as `nested`. */
export function sortOn(spec: FieldSpec, more: Json = {}): Arbitrary {
  const isTerm = spec.kind === "keyword" || spec.kind === "ip";
  return typed(spec.name, {
    order: sometimes(pick(["asc", "desc", "desc"]), 1),
    mode: sometimes(pick(isTerm || spec.kind === "date" ? ["min", "max"] : ["min", "max", "sum", "avg", "median"]), 2),
    missing: sometimes(either<unknown>(pick(["_first", "_last"]), pick(spec.fills)), 1),
    unmapped_type: spec.values.length === 0 ? UNMAPPED_TYPES[spec.kind] : undefined,
    ...more,
  });
}

export function sorts(fields: FieldSpec[]): Arbitrary<unknown> {
  const mapped = fields.filter(({ values }) => values.length > 0).map(({ name }) => name);
  const short = forOneOf(mapped, (name) => pick([name, { [name]: "desc" }]));
  return either<unknown>(several(either<unknown>(forOneOf(fields, sortOn), short), 1, 3), forOneOf(fields, sortOn));
}

/** A sort with a `search_after` of values that documents may or may not have. */
export function sortsAfter(fields: FieldSpec[]): Arbitrary {
  const criterion = forOneOf(fields, (spec) => fc.tuple(sortOn(spec), pick([...spec.fills, null])));
  return several(criterion, 1, 2).map((pairs) => ({
    sort: pairs.map(([sort]) => sort),
    search_after: pairs.map(([, after]) => after),
  }));
}

export function shownParts(fields: FieldSpec[]): Arbitrary {
  const names = fields.map(({ name }) => name);
  const pattern = pick([...names, ...names.map((name) => name.split(".")[0]), "*", "*a*", "*.n*", "u*.age", "s*"]);
  const patterns = several(pattern, 0, 3);
  return options({
    _source: sometimes(
      either<unknown>(
        fc.boolean(),
        pattern,
        patterns,
        options({ includes: sometimes(patterns, 1), excludes: patterns }),
      ),
      1,
    ),
    docvalue_fields: sometimes(several(pick(names), 1, 3)),
  });
}

export function pages(fields: FieldSpec[], most: number, sort: Arbitrary<unknown> = sorts(fields)): Arbitrary {
  const window = options({
    size: sometimes(between(1, most), 1),
    from: sometimes(between(0, most)),
    sort: either<unknown>(fc.constant(undefined), sort, sort),
  });
  return merged(window, shownParts(fields));
}

export function hitMetrics(fields: FieldSpec[]): Arbitrary<Node> {
  const sort = forOneOf(fields, sortOn);
  const metric = options({ field: pick(fields.map(({ name }) => name)) });
  return either(
    leafOf(options({ top_hits: pages(fields, 4) })),
    leafOf(typed("top_metrics", { metrics: several(metric, 1, 2), sort, size: sometimes(between(1, 3)) })),
    forOneOf(dyadicOf(fields), ({ name }) =>
      leafOf(typed("top_metrics", { metrics: { field: name }, sort }), [`[${name}]`]),
    ),
  );
}
