import * as v from "valibot";
import { at, illegalArgument } from "../../errors.js";
import { type Field, isDate } from "../../mapping/field.js";
import { check, choice, flag, integer, list, number, options, type Schema, text } from "../../schema.js";
import { fuzzyAutomaton, prefixAutomaton, regexpAutomaton, wildcardAutomaton } from "../../text/automaton/index.js";
import { parseQueryString, parseSimpleQueryString, type QueryNode } from "../../text/query-string/index.js";
import { splitWords } from "../../text/words.js";
import { timeZone } from "../../values/time-zone.js";
import { rangeFilter } from "../field-filters.js";
import { inAnyField, searchedFields, withoutBoost } from "../field-patterns.js";
import { ALL, bool, type Filter, NONE } from "../filter.js";
import { minimumShouldMatch, requiredClauses } from "../minimum-should-match.js";
import { clauseOptions, type QueryContext, type QueryType } from "../query-type.js";
import { hasWords, matchFilter, phraseFilter, wordPattern } from "../text-filters.js";
import { existsFilter } from "./exists.js";
import { operator } from "./match.js";
import { editsFor, fuzziness } from "./patterns.js";

function only(value: boolean): Schema<boolean> {
  return v.pipe(flag, v.value(value, `only ${value} is supported`));
}

const common = {
  ...clauseOptions,
  query: text,
  fields: v.optional(list(text)),
  default_operator: operator,
  minimum_should_match: v.optional(minimumShouldMatch),
  lenient: v.optional(flag),
  // Patterns are always put in the case of the words, and never split.
  analyze_wildcard: v.optional(flag),
  // Clients spell out these defaults. Only those that would match otherwise are held to them.
  auto_generate_synonyms_phrase_query: v.optional(flag),
  fuzzy_max_expansions: v.optional(integer(1)),
  fuzzy_prefix_length: v.optional(integer(0, 0)),
  fuzzy_transpositions: v.optional(only(true)),
};

const classicSchema = options({
  ...common,
  default_field: v.optional(text),
  time_zone: v.optional(text),
  allow_leading_wildcard: v.optional(flag),
  fuzziness: v.optional(fuzziness),
  type: v.optional(choice(["best_fields", "most_fields"])),
  tie_breaker: v.optional(number()),
  phrase_slop: v.optional(integer(0, 0)),
  max_determinized_states: v.optional(integer(1)),
  enable_position_increments: v.optional(flag),
  escape: v.optional(only(false)),
});
const simpleSchema = options({ ...common, flags: v.optional(text) });

type Given = v.InferOutput<typeof classicSchema>;
type Leaf = Exclude<QueryNode, { type: "bool" | "all" | "none" | "exists" }>;

function leafFilter(node: Leaf, field: Field, given: Given, now: number): Filter {
  const format = { now, time_zone: isDate(field) ? given.time_zone : undefined };
  switch (node.type) {
    case "term":
      return matchFilter(field, node.text, { ...format, operator: given.default_operator });
    case "phrase":
      return phraseFilter(field, node.text, format);
    case "prefix":
      return wordPattern(field, node.text, prefixAutomaton);
    case "wildcard":
      return wordPattern(field, node.pattern, wildcardAutomaton);
    case "regexp":
      return wordPattern(field, "", () =>
        regexpAutomaton(node.pattern, { caseInsensitive: hasWords(field), maxStates: given.max_determinized_states }),
      );
    case "fuzzy":
      return wordPattern(field, node.text, (word) =>
        fuzzyAutomaton(word, { edits: node.edits ?? editsFor(given.fuzziness ?? "AUTO", word) }),
      );
    default:
      return rangeFilter(field, node, format);
  }
}

function treeFilter(tree: QueryNode, given: Given, context: QueryContext): Filter {
  if (given.fields && given.default_field !== undefined)
    throw illegalArgument("give fields or default_field, not both");
  // An unknown zone is refused here, since a lenient field would pass over it.
  if (given.time_zone !== undefined) timeZone(given.time_zone);
  const defaults = (given.fields?.length ? given.fields : [given.default_field ?? "*"]).map(withoutBoost);

  /** Undefined for a term of only punctuation, which has no words to match and so is left out. */
  const convert = (node: QueryNode): Filter | undefined => {
    if (node.type === "all" || node.type === "none") return node.type === "all" ? ALL : NONE;
    if (node.type === "exists") return existsFilter(node.field, context);
    if (node.type === "bool") {
      const [must, should, mustNot] = [node.must, node.should, node.mustNot].map((nodes) =>
        nodes.flatMap((each) => convert(each) ?? []),
      );
      if (must.length + should.length + mustNot.length === 0) return undefined;
      const asked =
        node === tree && should.length > 0 ? requiredClauses(given.minimum_should_match ?? "0", should.length) : 0;
      return bool({
        must,
        should,
        mustNot,
        minimumShould: Math.max(asked, must.length === 0 && should.length > 0 ? 1 : 0),
      });
    }
    const leaf = node as Leaf;
    if (leaf.type === "wildcard" && given.allow_leading_wildcard === false && /^[*?]/.test(leaf.pattern)) {
      throw illegalArgument("a pattern starts with a wildcard, and allow_leading_wildcard is off");
    }
    const fields = searchedFields(context, leaf.field === undefined ? defaults : [leaf.field], given.lenient);
    if (leaf.type === "phrase" && leaf.slop && fields.some(({ field }) => hasWords(field)))
      throw illegalArgument("a phrase cannot have a slop");
    const filter = inAnyField(fields, (field) => leafFilter(leaf, field, given, context.now));
    const isPunctuation =
      leaf.type === "term" &&
      splitWords(leaf.text).length === 0 &&
      fields.every(({ field }) => hasWords(field) || field.storage !== "terms");
    return isPunctuation && filter.kind === "none" ? undefined : filter;
  };
  return convert(tree) ?? NONE;
}

export const queryString: QueryType = (body, context) => {
  const given = check(classicSchema, body, context.place);
  return at(context.place, () =>
    treeFilter(parseQueryString(given.query, { defaultOperator: given.default_operator }), given, context),
  );
};

export const simpleQueryString: QueryType = (body, context) => {
  const given = check(simpleSchema, body, context.place);
  const { query, default_operator: defaultOperator, flags } = given;
  return at(context.place, () => treeFilter(parseSimpleQueryString(query, { defaultOperator, flags }), given, context));
};
