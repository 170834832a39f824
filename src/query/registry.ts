import type { QueryType } from "./query-type.js";
import { boolQuery } from "./types/bool.js";
import { exists } from "./types/exists.js";
import { matchAll } from "./types/match-all.js";
import { range } from "./types/range.js";
import { term } from "./types/term.js";
import { terms } from "./types/terms.js";

export const QUERY_TYPES: ReadonlyMap<string, QueryType> = new Map([
  ["bool", boolQuery],
  ["exists", exists],
  ["match_all", matchAll],
  ["range", range],
  ["term", term],
  ["terms", terms],
]);
