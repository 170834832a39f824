import type { QueryType } from "./query-type.js";
import { boolQuery } from "./types/bool.js";
import { exists } from "./types/exists.js";
import { ids } from "./types/ids.js";
import { hasChild, hasParent, nested, parentId } from "./types/joining.js";
import { match, matchPhrase, matchPhrasePrefix, multiMatch } from "./types/match.js";
import { matchAll, matchNone } from "./types/match-all.js";
import { fuzzy, prefix, regexp, wildcard } from "./types/patterns.js";
import { queryString, simpleQueryString } from "./types/query-string.js";

import { range } from "./types/range.js";
import { term } from "./types/term.js";
import { terms } from "./types/terms.js";
import { constantScore, disMax } from "./types/wrappers.js";

export const QUERY_TYPES: ReadonlyMap<string, QueryType> = new Map([
  ["bool", boolQuery],
  ["constant_score", constantScore],
  ["dis_max", disMax],
  ["exists", exists],
  ["fuzzy", fuzzy],
  ["has_child", hasChild],
  ["has_parent", hasParent],
  ["ids", ids],
  ["match", match],
  ["match_all", matchAll],
  ["match_none", matchNone],
  ["match_phrase", matchPhrase],
  ["match_phrase_prefix", matchPhrasePrefix],
  ["multi_match", multiMatch],
  ["nested", nested],
  ["parent_id", parentId],
  ["prefix", prefix],
  ["query_string", queryString],

  ["range", range],
  ["regexp", regexp],
  ["simple_query_string", simpleQueryString],
  ["term", term],
  ["terms", terms],
  ["wildcard", wildcard],
]);
