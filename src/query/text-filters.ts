import { illegalArgument, quote } from "../errors.js";
import { type Field, isText, type TermField, wholeColumn } from "../mapping/field.js";
import { scalarText } from "../mapping/field-types.js";
import type { FormatOptions } from "../mapping/value-format.js";
import type { WordTest } from "../scan/word-test.js";
import type { Scalar } from "../schema.js";
import { type Automaton, prefixAutomaton } from "../text/automaton/index.js";
import { foldCase, splitWords } from "../text/words.js";
import { valueFilter, valuesFilter } from "./field-filters.js";
import { allOf, bool, type Filter, NONE } from "./filter.js";
import { requiredClauses } from "./minimum-should-match.js";

/** Whether full-text queries match a field's words: a text field has them as terms, and an inferred string is split when asked. */
export function hasWords(field: Field): boolean {
  return isText(field) || (field.definition.type === "keyword" && field.definition.inferred === true);
}

export function stringField(field: Field): TermField {
  if (field.storage === "terms" && field.definition.type !== "ip") return field;
  throw illegalArgument(
    `this query needs a field of strings, and ${quote(field.name)} is of type ${field.definition.type}`,
  );
}

function testWords(field: Field, test: Omit<WordTest, "kind">): Filter {
  return { kind: "terms", column: wholeColumn(field), test: { kind: "words", ...test } };
}

/** The documents with a term that the automaton accepts. */
export function termPattern(field: Field, automaton: Automaton): Filter {
  return { kind: "terms", column: stringField(field).column, test: { kind: "automaton", automaton } };
}

/** As `termPattern`, on the words of a field that has them. `compile` gets the text in the case of the terms. */
export function wordPattern(field: Field, text: string, compile: (text: string) => Automaton): Filter {
  const automaton = compile(hasWords(field) ? foldCase(text) : text);
  return hasWords(field) && !isText(field)
    ? testWords(field, { words: [], last: automaton })
    : termPattern(field, automaton);
}

function anyWord(field: Field, words: string[], options: FormatOptions): Filter {
  return isText(field) ? valuesFilter(field, words, options) : testWords(field, { words, any: true });
}

interface MatchOptions extends FormatOptions {
  operator: "and" | "or";
  minimum_should_match?: string;
  /** What a text without words matches. */
  empty?: Filter;
}

export function matchFilter(field: Field, value: Scalar, options: MatchOptions): Filter {
  if (!hasWords(field)) return valueFilter(field, value, options);
  const words = splitWords(scalarText(value));
  if (words.length === 0) return options.empty ?? NONE;
  const needed =
    options.operator === "and" ? words.length : requiredClauses(options.minimum_should_match ?? "1", words.length);
  if (needed <= 1 || words.length === 1) return anyWord(field, words, options);
  return bool({ should: words.map((word) => anyWord(field, [word], options)), minimumShould: needed });
}

/** The words one after another in one value. With `prefix`, the last may go on. */
export function phraseFilter(
  field: Field,
  value: Scalar,
  options: FormatOptions & { prefix?: boolean; empty?: Filter },
): Filter {
  const text = scalarText(value);
  if (!hasWords(field))
    return options.prefix ? termPattern(field, prefixAutomaton(text)) : valueFilter(field, value, options);
  const words = splitWords(text);
  if (words.length === 0) return options.empty ?? NONE;
  if (words.length === 1 && !options.prefix) return anyWord(field, words, options);
  const last = options.prefix ? prefixAutomaton(words.pop() as string) : undefined;
  // A text field's terms rule out most documents before any value is split.
  return allOf([
    ...(isText(field) ? words.map((word) => anyWord(field, [word], options)) : []),
    testWords(field, { words, last }),
  ]);
}
