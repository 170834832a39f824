import * as v from "valibot";
import type { BucketRows } from "../../collect/results.js";
import { illegalArgument } from "../../errors.js";
import { anyObject, check, options, text } from "../../schema.js";
import { reorderRows } from "../arrange.js";
import type { Definition } from "../definition.js";
import { parseFilters } from "./filters.js";
import { compareText } from "./keyed.js";

const MAX_FILTERS = 1024;

const schema = options({ filters: anyObject, separator: v.optional(text, "&") });

export const adjacencyMatrix: Definition = (body, context) => {
  const given = check(schema, body, context.place);
  const entries = parseFilters(given.filters, context);
  const { length } = entries;
  if (length > MAX_FILTERS)
    throw illegalArgument(`${context.place}: ${length} filters are more than the limit of ${MAX_FILTERS}`);
  const sets = entries.map(([, filter]) => context.docSet(filter));
  const nameOf = ({ keys }: BucketRows, row: number): string => {
    const [first, second] = [Math.floor(Number(keys[0][row]) / length), Number(keys[0][row]) % length];
    return first === second ? entries[first][0] : entries[first][0] + given.separator + entries[second][0];
  };
  return {
    kind: "buckets",
    sources: [{ fanOut: length, spec: () => ({ kind: "sets", sets, pairs: true, size: length * length }) }],
    arrange: (rows) => reorderRows(rows, (left, right) => compareText(nameOf(rows, left), nameOf(rows, right))),
    bucket: (rows, row) => ({ key: nameOf(rows, row), doc_count: rows.counts[row] }),
    wrap: (buckets) => ({ buckets }),
  };
};
