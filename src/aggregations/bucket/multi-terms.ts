import * as v from "valibot";
import { check, inside, integer, list, options } from "../../schema.js";
import { javaDouble } from "../../values/number-format.js";
import type { Definition } from "../definition.js";
import { fieldOptions } from "../sources/field-options.js";
import { type ValueSource, valueSource } from "../sources/value-source.js";
import { rankedPlan, rankingOptions } from "./ranked.js";

export const MAX_SOURCES = 100;

const schema = options({
  ...rankingOptions,
  terms: v.pipe(
    list(options(fieldOptions)),
    v.minLength(2, "give at least two fields"),
    v.maxLength(MAX_SOURCES, `more than ${MAX_SOURCES} fields`),
  ),
  min_doc_count: v.optional(integer(1), 1),
});

function textOf({ print, kind }: ValueSource, value: string | number | bigint): string {
  if (typeof value === "string") return value;
  return print?.(value) ?? (kind === "d" ? javaDouble(Number(value)) : String(value));
}

export const multiTerms: Definition = (body, context) => {
  const given = check(schema, body, context.place);
  const sources = given.terms.map((term, i) =>
    valueSource(
      { ...context, place: inside(inside(context.place, "terms"), i) },
      { ...term, hint: given.execution_hint },
    ),
  );
  return rankedPlan(context, given, {
    sources,
    hasMissing: given.terms.map(({ missing }) => missing != null),
    bucket({ keys, counts }, row) {
      const values = sources.map((source, level) => source.value(keys[level][row]));
      const texts = sources.map((source, level) => textOf(source, values[level]));
      const key = sources.map(({ field, print, exact }, level) => {
        if (field.definition.type === "boolean") return values[level] === 1;
        return print || field.storage === "terms" ? texts[level] : exact ? values[level] : Number(values[level]);
      });
      return { key, key_as_string: texts.join("|"), doc_count: counts[row] };
    },
  });
};
