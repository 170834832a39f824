import * as v from "valibot";
import { at, illegalArgument } from "../../errors.js";
import { type Field, termBytes } from "../../mapping/field.js";
import { scalarText } from "../../mapping/field-types.js";
import { custom, flag, integer, options, type Schema, scalar, text } from "../../schema.js";
import { fuzzyAutomaton, prefixAutomaton, regexpAutomaton, wildcardAutomaton } from "../../text/automaton/index.js";
import { type Filter, NONE } from "../filter.js";
import { clauseOptions, fieldClause, type QueryType } from "../query-type.js";
import { stringField, termPattern } from "../text-filters.js";

const value: Schema<string> = v.pipe(scalar, v.transform(scalarText));
const common = { ...clauseOptions, value, rewrite: v.optional(text) };
const cased = { ...common, case_insensitive: v.optional(flag) };

function patternQuery<Options>(
  schema: Schema<Options>,
  filterFor: (field: Field, options: Options) => Filter,
): QueryType {
  return (body, context) => {
    const { field, options: given, place } = fieldClause(body, context, { schema, shortFor: "value" });
    return field ? at(place, () => filterFor(field, given)) : NONE;
  };
}

export const prefix: QueryType = patternQuery(options(cased), (field, given) => {
  if (given.case_insensitive) return termPattern(field, prefixAutomaton(given.value, { caseInsensitive: true }));
  // No byte of UTF-8 is 255, so this is past every term with the prefix.
  const low = termBytes(stringField(field), given.value);
  const high = new Uint8Array(low.length + 1).fill(255);
  high.set(low);
  return { kind: "termRange", column: field.column, low, high };
});

export const wildcard: QueryType = patternQuery(
  options({ ...cased, value: v.optional(value), wildcard: v.optional(value) }),
  (field, given) => {
    const pattern = given.value ?? given.wildcard;
    if (pattern === undefined) throw illegalArgument("value is required");
    return termPattern(field, wildcardAutomaton(pattern, { caseInsensitive: given.case_insensitive }));
  },
);

export const regexp: QueryType = patternQuery(
  options({ ...cased, flags: v.optional(text), max_determinized_states: v.optional(integer(1)) }),
  (field, { value: pattern, flags, case_insensitive, max_determinized_states }) =>
    termPattern(
      field,
      regexpAutomaton(pattern, { flags, caseInsensitive: case_insensitive, maxStates: max_determinized_states }),
    ),
);

export const fuzziness: Schema<string> = v.pipe(
  custom<unknown>(
    '0, 1, 2, "AUTO" or "AUTO:3,6"',
    (given) => typeof given !== "object" && /^([012]|auto(:\d+,\d+)?)$/i.test(String(given)),
  ),
  v.transform(String),
);

/** The edits that a fuzziness allows a term. */
export function editsFor(given: string, term: string): 0 | 1 | 2 {
  if (/^\d$/.test(given)) return Number(given) as 0 | 1 | 2;
  const [one, two] = (given.split(":")[1] ?? "3,6").split(",").map(Number);
  const { length } = [...term];
  return length < one ? 0 : length < two ? 1 : 2;
}

export const fuzzy: QueryType = patternQuery(
  options({
    ...common,
    fuzziness: v.optional(fuzziness, "AUTO"),
    prefix_length: v.optional(integer(0)),
    transpositions: v.optional(flag),
    max_expansions: v.optional(integer(1)),
  }),
  (field, given) =>
    termPattern(
      field,
      fuzzyAutomaton(given.value, {
        edits: editsFor(given.fuzziness, given.value),
        prefixLength: given.prefix_length,
        transpositions: given.transpositions,
      }),
    ),
);
