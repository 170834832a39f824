import * as v from "valibot";
import { at } from "../../errors.js";
import { scalarText } from "../../mapping/field-types.js";
import { flag, options, scalar } from "../../schema.js";
import { termAutomaton } from "../../text/automaton/index.js";
import { valueFilter } from "../field-filters.js";
import { type Filter, NONE } from "../filter.js";
import { clauseOptions, fieldClause, type QueryType } from "../query-type.js";
import { termPattern } from "../text-filters.js";

const schema = options({ ...clauseOptions, value: scalar, case_insensitive: v.optional(flag) });

export const term: QueryType = (body, context) => {
  const { field, options: clause, place } = fieldClause(body, context, { schema, shortFor: "value" });
  if (!field) return NONE;
  return at(place, (): Filter => {
    if (!clause.case_insensitive || field.storage !== "terms" || field.definition.type === "ip") {
      return valueFilter(field, clause.value, { now: context.now });
    }
    const automaton = termAutomaton(scalarText(clause.value), { caseInsensitive: true });
    return termPattern(field, automaton);
  });
};
