import { fitsPattern } from "../../hits/patterns.js";
import { type Field, wholeColumn } from "../../mapping/field.js";
import { check, options, text } from "../../schema.js";
import { anyOf, type Filter } from "../filter.js";
import { clauseOptions, type QueryContext, type QueryType } from "../query-type.js";

const schema = options({ ...clauseOptions, field: text });

/** An object exists where any of its fields does, and a pattern where any field that fits it does. */
export function existsFilter(
  name: string,
  { field, mappings, space }: Pick<QueryContext, "field" | "mappings" | "space">,
): Filter {
  const own = name.includes("*") && !mappings.leaf(name) ? undefined : field(name);
  const fits = (inner: Field): boolean => fitsPattern(name, inner.name) || fitsPattern(`${name}.*`, inner.name);
  const fields = own ? [own] : [...mappings.all()].filter((inner) => inner.space === space && fits(inner));
  return anyOf(fields.map((each) => ({ kind: "exists", column: wholeColumn(each) })));
}

export const exists: QueryType = (body, context) => existsFilter(check(schema, body, context.place).field, context);
