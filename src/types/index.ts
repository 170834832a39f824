export type { Aggregation } from "./aggregation.js";
export type { FieldMapping, Mappings } from "./mappings.js";
export type { Query } from "./query.js";
export type { SearchRequest, SearchResponse } from "./search.js";
