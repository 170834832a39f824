import { buildPostings } from "../src/segment/postings.js";
import { spellTerms } from "../src/segment/spell-terms.js";

/** Tasks that look things up for searches. */
export const SEARCH_TASKS = { buildPostings, spellTerms };
