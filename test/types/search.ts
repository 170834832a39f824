import type { SearchRequest, SearchResponse } from "../../src/types/index.js";

/** The signature of `index.search`, without the promise. */
export declare function search<const Request extends SearchRequest>(request: Request): SearchResponse<Request>;
