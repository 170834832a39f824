import { significantTerms } from "./bucket/significant-terms.js";
import { terms } from "./bucket/terms.js";
import type { Definition } from "./definition.js";
import { singleValue } from "./metric/single-value.js";
import { stats } from "./metric/stats.js";
import { valueCount } from "./metric/value-count.js";
import { PIPELINE_TYPES } from "./pipeline/registry.js";

export const AGGREGATION_TYPES: ReadonlyMap<string, Definition> = new Map([
  // Buckets
  ["significant_terms", significantTerms],
  ["terms", terms],

  // Metrics
  ["avg", singleValue("avg")],
  ["max", singleValue("max")],
  ["min", singleValue("min")],
  ["stats", stats],
  ["sum", singleValue("sum")],
  ["value_count", valueCount],

  ...PIPELINE_TYPES,
]);
