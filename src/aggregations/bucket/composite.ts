import * as v from "valibot";
import type { BucketRows } from "../../collect/results.js";
import { tooManyBuckets } from "../../collect/selection.js";
import { at, illegalArgument, quote } from "../../errors.js";
import { MAX_LONG, MIN_LONG } from "../../mapping/field.js";
import { anyObject, check, entriesOf, inside, integer, list, options, scalar, setOwn } from "../../schema.js";
import type { Aggregation, Bucket, Definition } from "../definition.js";
import { type CompositeSource, compositeSource } from "../sources/composite-source.js";
import { MAX_SOURCES } from "./multi-terms.js";

const schema = options({
  sources: v.pipe(
    list(v.unknown()),
    v.minLength(1, "give at least one source"),
    v.maxLength(MAX_SOURCES, `more than ${MAX_SOURCES} sources`),
  ),
  size: v.optional(integer(1, 2 ** 31 - 1), 10),
  after: v.nullish(anyObject),
});

const afterValue = v.nullable(scalar);

/** The criteria that rows must come after. Past a value that no key has, the later sources decide nothing. */
function afterCriteria(
  sources: readonly CompositeSource[],
  after: Record<string, unknown>,
  place: string,
): BigInt64Array {
  const positions = sources.flatMap(({ name, locate }) => {
    const value = check(afterValue, after[name], inside(place, name));
    return at(inside(place, name), () => locate(value));
  });
  const criteria = new BigInt64Array(positions.length).fill(MAX_LONG);
  for (const [level, { descending }] of sources.flatMap(({ levels }) => levels).entries()) {
    const { key, found } = positions[level];
    const criterion = descending ? ~key : found ? key : key - 1n;
    if (criterion < MIN_LONG) criteria.fill(MIN_LONG, level);
    else if (criterion <= MAX_LONG) criteria[level] = criterion;
    if (!found || criterion !== criteria[level]) break;
  }
  return criteria;
}

function checkParents({ parent }: Aggregation, place: string): void {
  if (!parent) return;
  // One `after` could not page through several parents.
  if (!["filter", "global", "nested", "reverse_nested"].includes(parent.type))
    throw illegalArgument(`${place}: composite cannot stand below ${parent.type}`);
  checkParents(parent, place);
}

export const composite: Definition = (body, context) => {
  const { place } = context;
  const { after, size, ...given } = check(schema, body, place);
  checkParents(context.self, place);
  if (size > context.resources.maxBuckets) throw tooManyBuckets({ maxBuckets: context.resources.maxBuckets, place });
  const sources = given.sources.map((source, i) =>
    compositeSource(source, { ...context, place: inside(inside(place, "sources"), i) }),
  );
  const names = sources.map(({ name }) => name);
  const twice = names.find((name, i) => names.indexOf(name) !== i);
  if (twice !== undefined) throw illegalArgument(`${place}: two sources are named ${quote(twice)}`);
  const afterNames = after ? entriesOf(after).map(([name]) => name) : names;
  if (afterNames.length !== names.length || names.some((name) => !afterNames.includes(name))) {
    throw illegalArgument(
      `${inside(place, "after")}: expected a value for each of ${names.map(quote).join(", ")}, and no other`,
    );
  }
  const levels = sources.flatMap((source) => source.levels);
  const keyOf = ({ keys }: BucketRows, row: number, how: "show" | "showAfter"): Bucket => {
    const key: Bucket = {};
    const own = keys.map((level) => level[row]);
    for (const source of sources) setOwn(key, source.name, source[how](own.splice(0, source.levels.length)));
    return key;
  };
  return {
    kind: "buckets",
    sources: levels.map(({ source }) => source),
    selection: () => ({
      limit: size,
      order: levels.map(({ descending }, level) => ({ by: "key", level, descending })),
      after: after ? afterCriteria(sources, after, inside(place, "after")) : undefined,
    }),
    bucket: (rows, row) => ({ key: keyOf(rows, row, "show"), doc_count: rows.counts[row] }),
    wrap(buckets, rows, parent) {
      const end = rows.starts[parent + 1];
      return end > rows.starts[parent] ? { after_key: keyOf(rows, end - 1, "showAfter"), buckets } : { buckets };
    },
  };
};
