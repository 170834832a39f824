import { at, quote, TermwiseError } from "../errors.js";
import { fitsPattern } from "../hits/patterns.js";
import type { Field } from "../mapping/field.js";
import { anyOf, type Filter, NONE } from "./filter.js";
import type { QueryContext } from "./query-type.js";

/** A field that a full-text query searches. If `lenient`, a value that does not fit it matches nothing there. */
export interface SearchedField {
  field: Field;
  lenient: boolean | undefined;
}

/** An entry of a `fields` option may end in a boost such as `^2`. */
export function withoutBoost(pattern: string): string {
  return pattern.replace(/\^[\d.]+$/, "");
}

/** The fields that the patterns name. Those that a `*` chose are lenient unless the query says otherwise. */
export function searchedFields(
  context: QueryContext,
  patterns: readonly string[],
  lenient: boolean | undefined,
): SearchedField[] {
  return patterns.flatMap((pattern) => {
    const isOpen = pattern.includes("*");
    const names = isOpen
      ? [...context.mappings.all()].map(({ name }) => name).filter((name) => fitsPattern(pattern, name))
      : [pattern];
    return names.flatMap((name) => context.field(name) ?? []).map((field) => ({ field, lenient: lenient ?? isOpen }));
  });
}

export function inAnyField(fields: readonly SearchedField[], filterFor: (field: Field) => Filter): Filter {
  const filters = fields.map(({ field, lenient }) => {
    try {
      return at(`field ${quote(field.name)}`, () => filterFor(field));
    } catch (error) {
      const misfit =
        error instanceof TermwiseError && ["illegal_argument_exception", "parse_exception"].includes(error.type);
      if (misfit && lenient) return NONE;
      throw error;
    }
  });
  return anyOf(filters);
}
