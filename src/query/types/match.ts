import * as v from "valibot";
import { at } from "../../errors.js";
import type { Field } from "../../mapping/field.js";
import { check, choice, flag, integer, list, number, onlyEntry, options, scalar, text } from "../../schema.js";
import { inAnyField, type SearchedField, searchedFields, withoutBoost } from "../field-patterns.js";
import { ALL, type Filter, NONE } from "../filter.js";
import { minimumShouldMatch } from "../minimum-should-match.js";
import { clauseOptions, fieldClause, type QueryContext, type QueryType } from "../query-type.js";
import { matchFilter, phraseFilter } from "../text-filters.js";

export const operator = v.optional(choice(["and", "or"]), "or");

const common = {
  ...clauseOptions,
  query: scalar,
  lenient: v.optional(flag),
  zero_terms_query: v.optional(choice(["none", "all"])),
};
const wordOptions = {
  ...common,
  operator,
  minimum_should_match: v.optional(minimumShouldMatch),
  // Clients spell these out. They tune fuzziness and synonyms, of which there are none.
  prefix_length: v.optional(integer(0)),
  max_expansions: v.optional(integer(1)),
  fuzzy_transpositions: v.optional(flag),
  auto_generate_synonyms_phrase_query: v.optional(flag),
};
const phraseOptions = { ...common, slop: v.optional(integer(0, 0)) };

const matchSchema = options(wordOptions);
const phraseSchema = options(phraseOptions);
const multiSchema = options({
  ...wordOptions,
  ...phraseOptions,
  fields: v.optional(list(text), ["*"]),
  type: v.optional(choice(["best_fields", "most_fields", "phrase", "phrase_prefix"]), "best_fields"),
  tie_breaker: v.optional(number()),
});

type Given = v.InferOutput<typeof phraseSchema> & Partial<v.InferOutput<typeof matchSchema>>;
type Kind = v.InferOutput<typeof multiSchema>["type"];

function inEach(fields: SearchedField[], given: Given, kind: Kind, context: QueryContext): Filter {
  const { query, operator: joined = "or", minimum_should_match } = given;
  const shared = { now: context.now, empty: given.zero_terms_query === "all" ? ALL : NONE };
  const filterFor = (field: Field): Filter =>
    kind.startsWith("phrase")
      ? phraseFilter(field, query, { ...shared, prefix: kind === "phrase_prefix" })
      : matchFilter(field, query, { ...shared, operator: joined, minimum_should_match });
  return at(context.place, () => inAnyField(fields, filterFor));
}

function inOne(kind: Kind): QueryType {
  return (body, context) => {
    const { field, options: given } = fieldClause<Given>(body, context, {
      schema: kind === "best_fields" ? matchSchema : phraseSchema,
      shortFor: "query",
    });
    const [name] = onlyEntry(body, context.place, "field");
    const fields = field
      ? [{ field, lenient: given.lenient }]
      : at(context.place, () => searchedFields(context, [name], given.lenient));
    return inEach(fields, given, kind, context);
  };
}

export const match: QueryType = inOne("best_fields");
export const matchPhrase: QueryType = inOne("phrase");
export const matchPhrasePrefix: QueryType = inOne("phrase_prefix");

export const multiMatch: QueryType = (body, context) => {
  const given = check(multiSchema, body, context.place);
  const fields = at(context.place, () => searchedFields(context, given.fields.map(withoutBoost), given.lenient));
  return inEach(fields, given, given.type, context);
};
