import { parseBlock } from "./addresses.js";
import type { Corpus, Doc } from "./corpus.js";
import { wordsOf } from "./corpus.js";
import type { DateOptions } from "./dates.js";
import { type Field, isDate, isInteger, parseNumber, parseValue } from "./field-types.js";
import { type Joining, RELATIVES } from "./objects.js";
import { exactPattern, prefixPattern, regexpPattern, wildcardPattern } from "./patterns.js";
import { rewriteQueryString, rewriteSimpleQueryString, type TextOptions } from "./query-strings.js";
import { compareValues, type Input, type Json, listOf, onlyEntry, unsupported, type Value } from "./values.js";

type Matcher = (doc: Doc) => boolean;
type ValueTest = (value: Value) => boolean;
type Bounds = DateOptions & Partial<Record<"gt" | "gte" | "lt" | "lte", Input | null>>;
type Bool = Partial<Record<"must" | "filter" | "should" | "must_not", Json | Json[]>> & {
  minimum_should_match?: number | string;
};

interface Clause {
  value: Input;
  case_insensitive?: boolean;
  operator?: string;
}

/** Reads both `{ field: value }` and `{ field: { value, ... } }`. */
function clauseOf(body: Input | Json): Clause {
  if (typeof body !== "object" || body instanceof Date) return { value: body };
  return { ...body, value: (body.value ?? body.query ?? body.wildcard) as Input };
}

function within(field: Field, bounds: Bounds): ValueTest {
  const side = (input: Input | null | undefined, roundUp: boolean, holds: (order: number) => boolean): ValueTest => {
    if (input === undefined || input === null) return () => true;
    const unrounded = isInteger(field) || field.type === "scaled_float";
    const bound = unrounded ? parseNumber(input) : parseValue(field, input, { ...bounds, roundUp });
    return (value) => holds(compareValues(value, bound));
  };
  const sides = [
    side(bounds.gt, true, (order) => order > 0),
    side(bounds.gte, false, (order) => order >= 0),
    side(bounds.lt, false, (order) => order < 0),
    side(bounds.lte, true, (order) => order <= 0),
  ];
  return (value) => sides.every((test) => test(value));
}

function equalTo(field: Field, input: Input): ValueTest {
  if (isDate(field) || isInteger(field)) return within(field, { gte: input, lte: input });
  if (field.type === "ip" && String(input).includes("/")) {
    const [first, end] = parseBlock(String(input));
    return (value) => (value as bigint) >= first && (value as bigint) < end;
  }
  const wanted = parseValue(field, input);
  return (value) => Object.is(value, wanted);
}

/** A query that holds when any value of one field passes a test. */
function onField<Body>(testFor: (field: Field, body: Body) => ValueTest) {
  return (query: Record<string, Body>, corpus: Corpus): Matcher => {
    const [name, body] = onlyEntry(query);
    const field = corpus.fields.get(name);
    if (!field) return () => false;
    const test = testFor(field, body);
    return (doc) => doc.values.get(name)?.some(test) ?? false;
  };
}

function matching(compile: (text: string, ignoreCase?: boolean) => RegExp, clause: Clause): ValueTest {
  const pattern = compile(String(clause.value), clause.case_insensitive);
  return (value) => pattern.test(value as string);
}

function match(query: Record<string, Input | Json>, corpus: Corpus): Matcher {
  const [name, body] = onlyEntry(query);
  const { value, operator = "or" } = clauseOf(body);
  if (!corpus.fields.get(name)?.words) return matcherOf({ term: { [name]: value } }, corpus);
  const wanted = wordsOf(value);
  return (doc) => {
    const words = (doc.values.get(name) ?? []).flatMap(wordsOf);
    const found = wanted.filter((word) => words.includes(word)).length;
    return found > 0 && (operator.toLowerCase() === "or" || found === wanted.length);
  };
}

function bool(query: Bool, corpus: Corpus): Matcher {
  const matchers = (clauses?: Json | Json[]): Matcher[] => listOf(clauses).map((clause) => matcherOf(clause, corpus));
  const required = [...matchers(query.must), ...matchers(query.filter)];
  const [optional, forbidden] = [matchers(query.should), matchers(query.must_not)];
  const asked = String(query.minimum_should_match ?? 0);
  const amount = Math.trunc((Number.parseInt(asked, 10) * (asked.endsWith("%") ? optional.length : 100)) / 100);
  const atLeast = required.length === 0 && optional.length > 0 ? 1 : 0;
  const needed = Math.max(atLeast, asked.startsWith("-") ? optional.length + amount : amount);
  return (doc) =>
    required.every((matches) => matches(doc)) &&
    !forbidden.some((matches) => matches(doc)) &&
    optional.filter((matches) => matches(doc)).length >= needed;
}

function joining(type: string): (options: Joining, corpus: Corpus) => Matcher {
  return (options, corpus) => {
    const { min_children: least = 1, max_children: most = Infinity } = options;
    const [relativesOf, matches] = [RELATIVES[type](options, corpus), matcherOf(options.query, corpus)];
    return (doc) => {
      const count = relativesOf(doc).filter(matches).length;
      return count >= least && count <= most;
    };
  };
}

const QUERIES: Record<string, (body: never, corpus: Corpus) => Matcher> = {
  match_all: () => () => true,
  match_none: () => () => false,
  nested: joining("nested"),
  has_child: joining("has_child"),
  has_parent: joining("has_parent"),
  parent_id:
    ({ type, id }: Json) =>
    ({ relation }) =>
      relation?.name === type && relation?.parent === id,
  term: onField((field, body: Input | Json) => {
    const clause = clauseOf(body);
    return clause.case_insensitive ? matching(exactPattern, clause) : equalTo(field, clause.value);
  }),
  terms: onField((field, inputs: Input[]) => {
    const tests = inputs.map((input) => equalTo(field, input));
    return (value) => tests.some((test) => test(value));
  }),
  range: onField(within),
  prefix: onField((_, body: Input | Json) => matching(prefixPattern, clauseOf(body))),
  wildcard: onField((_, body: Input | Json) => matching(wildcardPattern, clauseOf(body))),
  regexp: onField((_, body: Input | Json) => matching(regexpPattern, clauseOf(body))),
  exists: ({ field }: { field: string }, corpus) => {
    const below = [...corpus.fields.keys()].filter((name) => name.startsWith(`${field}.`));
    const names = corpus.fields.has(field) ? [field] : below;
    return (doc) => names.some((name) => doc.values.has(name));
  },
  ids:
    ({ values }: { values: Input[] }) =>
    (doc) =>
      values.some((id) => String(id) === doc.id),
  match,
  bool,
  constant_score: ({ filter }: { filter: Json }, corpus) => matcherOf(filter, corpus),
  query_string: (options: TextOptions, corpus) => matcherOf(rewriteQueryString(options), corpus),
  simple_query_string: (options: TextOptions, corpus) => matcherOf(rewriteSimpleQueryString(options), corpus),
};

function matcherOf(query: Json, corpus: Corpus): Matcher {
  const [type, body] = onlyEntry(query);
  return (QUERIES[type] ?? unsupported(`the query ${type}`))(body as never, corpus);
}

export function select(docs: Doc[], query: Json | undefined, corpus: Corpus): Doc[] {
  return query === undefined ? docs : docs.filter(matcherOf(query, corpus));
}
