export { Engine } from "./engine/engine.js";
export type { EngineOptions } from "./engine/engine-options.js";
export type { Index } from "./engine/index-handle.js";
export { TermwiseError } from "./errors.js";
export type { LoadOptions, LoadProgress, LoadReport, LoadSource } from "./ingest/load-options.js";
export type { Aggregation, FieldMapping, Mappings, Query, SearchRequest, SearchResponse } from "./types/index.js";
