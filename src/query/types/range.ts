import * as v from "valibot";
import { at, illegalArgument, quote, TermwiseError } from "../../errors.js";
import { isDate } from "../../mapping/field.js";
import { choice, flag, options, scalar, text } from "../../schema.js";
import { type Bounds, rangeFilter } from "../field-filters.js";
import { NONE } from "../filter.js";
import { clauseOptions, fieldClause, type QueryType } from "../query-type.js";

const bound = v.nullish(scalar);

const schema = options({
  ...clauseOptions,
  gt: bound,
  gte: bound,
  lt: bound,
  lte: bound,
  // The older spelling, which Elasticsearch's own clients still send.
  from: bound,
  to: bound,
  include_lower: v.optional(flag, true),
  include_upper: v.optional(flag, true),
  format: v.optional(text),
  time_zone: v.optional(text),
  // It matters only to fields that hold ranges.
  relation: v.optional(choice(["intersects", "contains", "within"])),
});

export const range: QueryType = (body, context) => {
  const { field, options: clause, place } = fieldClause(body, context, { schema });
  const { gt, gte, lt, lte, from, to, format, time_zone } = clause;
  for (const [side, given] of Object.entries({ lower: [gt, gte, from], upper: [lt, lte, to] })) {
    if (given.filter((value) => value != null).length > 1)
      throw new TermwiseError("parsing_exception", `${place}: two ${side} bounds`);
  }
  const bounds: Bounds = { gt, gte, lt, lte };
  bounds[clause.include_lower ? "gte" : "gt"] ??= from;
  bounds[clause.include_upper ? "lte" : "lt"] ??= to;
  if (!field) return NONE;
  return at(place, () => {
    if (!isDate(field) && (format ?? time_zone) !== undefined) {
      throw illegalArgument(
        `format and time_zone need a date field, and ${quote(field.name)} is a ${field.definition.type}`,
      );
    }
    return rangeFilter(field, bounds, { format, time_zone, now: context.now, numbersAreMillis: format === undefined });
  });
};
