import { illegalArgument } from "../../errors.js";
import { ALL, type Filter, NONE, not } from "../../query/filter.js";
import { existsFilter } from "../../query/types/exists.js";
import { check, options } from "../../schema.js";
import { singleBucket } from "../arrange.js";
import type { AggregationContext, BucketPlan, Definition, KeySource } from "../definition.js";
import { fieldOptions } from "../sources/field-options.js";

/** Key i for the documents that match filter i. */
export function filterKeys(context: AggregationContext, filters: readonly Filter[]): KeySource {
  const sets = filters.map((each) => context.docSet(each));
  return {
    fanOut: Math.max(1, Math.sqrt(sets.length)),
    spec: () => ({ kind: "sets", sets, size: Math.max(1, sets.length) }),
  };
}

function matching(context: AggregationContext, match: Filter): BucketPlan {
  return singleBucket(context, filterKeys(context, [match]));
}

export const filter: Definition = (query, context) => matching(context, context.filter(query, context.place));

const missingSchema = options(fieldOptions);

export const missing: Definition = (body, context) => {
  const given = check(missingSchema, body, context.place);
  const { field, space, resources } = context;
  return matching(
    context,
    given.missing == null ? not(existsFilter(given.field, { field, space, mappings: resources.mappings })) : NONE,
  );
};

const globalSchema = options({});

/** `global`: every live document, whatever the query. */
export const everything: Definition = (body, context) => {
  const { place, self, resources, space } = context;
  check(globalSchema, body, place);
  if (self.parent) throw illegalArgument(`${place}: global can only stand at the top of a request`);
  context.children({ docSet: resources.docSet(ALL, { space, everywhere: true }) });
  return singleBucket(context, { fanOut: 1, spec: () => ({ kind: "one", size: 1 }) });
};
