import { quote, TermwiseError } from "../errors.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { inside, onlyEntry, suggestion } from "../schema.js";
import type { Filter } from "./filter.js";
import { QUERY_TYPES } from "./registry.js";
import type { InnerHits } from "./relations.js";

export const MAX_QUERY_DEPTH = 100;
const MAX_CLAUSES = 10_000;

interface QueryOptions {
  mappings: IndexMappings;
  now: number;
  maxTerms?: number;
  space: string;
  place: string;
  innerHits?: InnerHits[];
}

export function parseQuery(
  query: unknown,
  { mappings, now, maxTerms, place: top, ...outermost }: QueryOptions,
): Filter {
  let clauses = 0;
  const parse = (clause: unknown, outer: string, depth: number, within: typeof outermost): Filter => {
    const { space, innerHits } = within;
    if (depth > MAX_QUERY_DEPTH)
      throw new TermwiseError("parsing_exception", `${top}: queries nest more than ${MAX_QUERY_DEPTH} deep`);
    if (++clauses > MAX_CLAUSES)
      throw new TermwiseError("parsing_exception", `${top}: more than ${MAX_CLAUSES} clauses`);
    const [name, body] = onlyEntry(clause, outer, "query type");
    const type = QUERY_TYPES.get(name);
    if (!type) {
      throw new TermwiseError(
        "parsing_exception",
        `${outer}: unknown query ${quote(name)}${suggestion(name, QUERY_TYPES.keys())}`,
      );
    }
    return type(body, {
      mappings,
      now,
      maxTerms,
      space,
      innerHits,
      place: inside(outer, name),
      field: (fieldName) => {
        const field = mappings.field(fieldName);
        return field?.space === space ? field : undefined;
      },
      parse: (inner, place, others = within) => parse(inner, place, depth + 1, others),
    });
  };
  return parse(query, top, 1, outermost);
}
