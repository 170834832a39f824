import fc from "fast-check";
import { type Arbitrary, either, forOneOf, merged, options, pick, several, sometimes, typed } from "./choices.js";
import type { FieldSpec } from "./fields.js";

export const REGEXPS = [
  "t1.*",
  "t[0-4]",
  "t(1|2)+",
  ".*3",
  ".",
  "[^t].*",
  "@",
  "t0?1{1,2}",
  '"t1"|ok',
  "w1[0-9]{2}",
  "zz.*",
  ".*🌲",
  "(l|e).*",
  "a.?",
];

export function rangeQuery(name: string, bound: Arbitrary<unknown>, more: Arbitrary = options({})): Arbitrary {
  const side = (names: string[]): Arbitrary => forOneOf(names, (operator) => options({ [operator]: bound }));
  const [lower, upper] = [side(["gte", "gt"]), side(["lt", "lte"])];
  return typed("range", { [name]: merged(either(lower, upper, merged(lower, upper)), more) });
}

function fieldQuery({ name, kind, probes, huge }: FieldSpec): Arbitrary {
  const probe = pick(probes);
  const bound = kind === "integer" && !huge ? either<unknown>(probe, pick([-0.5, 2.5])) : probe;
  return either(
    typed("term", { [name]: either<unknown>(probe, options({ value: bound })) }),
    typed("terms", { [name]: several(probe, 0, 6) }),
    typed("exists", { field: name }),
    ...(kind === "boolean" ? [] : [rangeQuery(name, bound), rangeQuery(name, bound)]),
  );
}

export function basicLeaves(fields: FieldSpec[]): Arbitrary {
  const objects = fields.filter(({ name, values }) => name.includes(".") && values.length > 0);
  const general = pick([{ match_all: {} }, ...objects.map(({ name }) => ({ exists: { field: name.split(".")[0] } }))]);
  return either(general, ...fields.map(fieldQuery));
}

/** The leaves, alone and in `bool` queries up to `depth` deep. */
export function combined(leaf: Arbitrary, depth = 2): Arbitrary {
  if (depth === 0) return leaf;
  const inner = combined(leaf, depth - 1);
  const clauses = either<unknown>(inner, several(inner, 0, 2));
  const should = options({
    should: several(inner, 2, 4),
    minimum_should_match: sometimes(pick([1, 2, 0, -1, "2", "50%", "-25%"]), 1),
  });
  const others = options({ must: sometimes(clauses), filter: sometimes(clauses), must_not: sometimes(clauses, 2) });
  return fc.oneof({ withCrossShrink: true }, leaf, options({ bool: merged(others, sometimes(should, 1)) }));
}

export const basicQueries = (fields: FieldSpec[]): Arbitrary => combined(basicLeaves(fields));
