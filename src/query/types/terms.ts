import * as v from "valibot";
import { at, illegalArgument } from "../../errors.js";
import {
  anyObject,
  check,
  entriesOf,
  inside,
  list,
  onlyEntry,
  options,
  type Scalar,
  type Schema,
  scalar,
} from "../../schema.js";
import { valuesFilter } from "../field-filters.js";
import { NONE } from "../filter.js";
import { clauseOptions, type QueryType } from "../query-type.js";

const MAX_TERMS = 1_000_000;

export const valueList: Schema<Scalar[]> = v.pipe(
  list(scalar),
  v.maxLength(MAX_TERMS, `more than ${MAX_TERMS} values`),
);

const common = options(clauseOptions);

export const terms: QueryType = (body, context) => {
  const entries = entriesOf(check(anyObject, body, context.place));
  // A field may be named "boost" too; its values are an array.
  const isOption = ([name, value]: [string, unknown]): boolean =>
    Object.hasOwn(clauseOptions, name) && !Array.isArray(value);
  check(common, Object.fromEntries(entries.filter(isOption)), context.place);
  const [name, given] = onlyEntry(
    Object.fromEntries(entries.filter((entry) => !isOption(entry))),
    context.place,
    "field",
  );
  const place = inside(context.place, name);
  const values = check(valueList, given, place);
  if (values.length > (context.maxTerms ?? MAX_TERMS))
    throw illegalArgument(`${place}: more values than the max_terms_count of ${context.maxTerms}`);
  const field = context.field(name);
  return field ? at(place, () => valuesFilter(field, values, { now: context.now })) : NONE;
};
