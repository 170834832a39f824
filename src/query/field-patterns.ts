import { at, quote, TermwiseError } from "../errors.js";
import { fitsPattern } from "../hits/patterns.js";
import type { Field } from "../mapping/field.js";
import { anyOf, type Filter, NONE } from "./filter.js";
import type { QueryContext } from "./query-type.js";

/**
 * Matches in any of the fields that the patterns name; a boost such as `^2` is dropped. A value that does not fit a
 * field matches nothing there if the query is lenient, or if a `*` chose the field.
 */
export function inFields(
  context: QueryContext,
  { patterns, lenient }: { patterns: readonly string[]; lenient?: boolean },
  filterFor: (field: Field) => Filter,
): Filter {
  const filters = patterns.flatMap((boosted) => {
    const pattern = boosted.replace(/\^[\d.]+$/, "");
    const isOpen = pattern.includes("*");
    const names = isOpen
      ? [...context.mappings.all()].map(({ name }) => name).filter((name) => fitsPattern(pattern, name))
      : [pattern];
    return names.map((name) => {
      const field = context.field(name);
      try {
        return field ? at(`field ${quote(name)}`, () => filterFor(field)) : NONE;
      } catch (error) {
        const misfit =
          error instanceof TermwiseError && ["illegal_argument_exception", "parse_exception"].includes(error.type);
        if (misfit && (lenient ?? isOpen)) return NONE;
        throw error;
      }
    });
  });
  return anyOf(filters);
}
