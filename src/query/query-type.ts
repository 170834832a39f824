import * as v from "valibot";
import type { Field } from "../mapping/field.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { check, inside, isObject, number, onlyEntry, type Schema, text } from "../schema.js";
import type { Filter } from "./filter.js";
import type { InnerHits } from "./relations.js";

export interface QueryContext {
  mappings: IndexMappings;
  /** What `now` is in date math. */
  now: number;
  /** The index's `max_terms_count`. */
  maxTerms?: number;
  /** The space whose documents the query selects. */
  space: string;
  /** Where the query stands in the request. */
  place: string;
  /** The field of that name, if documents of this space can have it. */
  field(name: string): Field | undefined;
  /** Where `inner_hits` go, if there can be any. */
  innerHits?: InnerHits[];
  /** Parses a query inside this one: for the same documents, or for others. */
  parse(query: unknown, place: string, within?: Pick<QueryContext, "space" | "innerHits">): Filter;
}

/** Turns the body of one type of query into a filter. */
export type QueryType = (body: unknown, context: QueryContext) => Filter;

/** Every query takes these. Queries do not rank, so neither changes a result. */
export const clauseOptions = {
  boost: v.optional(number("a number of at least 0", (boost) => boost >= 0)),
  _name: v.optional(text),
};

/** Reads `{ field: { …options } }`, or its short form `{ field: value }`, where the value is the option `shortFor`. */
export function fieldClause<Options>(
  body: unknown,
  context: QueryContext,
  { schema, shortFor }: { schema: Schema<Options>; shortFor?: string },
): { field: Field | undefined; options: Options; place: string } {
  const [name, value] = onlyEntry(body, context.place, "field");
  const place = inside(context.place, name);
  const options = check(schema, shortFor && !isObject(value) ? { [shortFor]: value } : value, place);
  return { field: context.field(name), options, place };
}
