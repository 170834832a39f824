import * as v from "valibot";
import { illegalArgument } from "../../errors.js";
import { bool, type Filter } from "../../query/filter.js";
import { check, custom, entriesOf, flag, inside, isObject, options, text } from "../../schema.js";
import { everyKey } from "../arrange.js";
import type { AggregationContext, Definition } from "../definition.js";
import { filterKeys } from "./filter.js";
import { byName, compareText, splitKey } from "./keyed.js";

const schema = options({
  filters: custom<object>("an object or an array of queries", (value) => isObject(value) || Array.isArray(value)),
  other_bucket: v.optional(flag),
  other_bucket_key: v.optional(text),
  keyed: v.optional(flag, true),
});

/** Named filters in the order of their names, and others as listed. */
export function parseFilters(queries: object, context: AggregationContext): [name: string, filter: Filter][] {
  const place = inside(context.place, "filters");
  const listed = Array.isArray(queries);
  const entries = listed
    ? Object.entries(queries)
    : entriesOf(queries).sort(([left], [right]) => compareText(left, right));
  if (entries.length === 0) throw illegalArgument(`${place}: give at least one filter`);
  return entries.map(([name, query]) => [name, context.filter(query, inside(place, listed ? Number(name) : name))]);
}

export const filters: Definition = (body, context) => {
  const given = check(schema, body, context.place);
  const entries = parseFilters(given.filters, context);
  if (given.other_bucket ?? given.other_bucket_key !== undefined) {
    entries.push([given.other_bucket_key ?? "_other_", bool({ mustNot: entries.map(([, each]) => each) })]);
  }
  return {
    kind: "buckets",
    sources: [
      filterKeys(
        context,
        entries.map(([, each]) => each),
      ),
    ],
    arrange: (rows) => everyKey(rows, entries.length, context),
    bucket: ({ keys, counts }, row) => ({ key: entries[Number(keys[0][row])][0], doc_count: counts[row] }),
    wrap(buckets) {
      if (Array.isArray(given.filters)) return { buckets: buckets.map((bucket) => splitKey(bucket)[1]) };
      return { buckets: given.keyed ? byName(buckets, splitKey) : buckets };
    },
  };
};
