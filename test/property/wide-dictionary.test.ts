import { describeAgreement } from "../support/agreement.js";
import { either, pick, several } from "../support/generators/choices.js";
import { field, series } from "../support/generators/fields.js";
import { basicMetrics } from "../support/generators/metrics.js";
import { basicQueries } from "../support/generators/queries.js";
import { terms } from "../support/generators/terms.js";
import { nest, requestOf } from "../support/generators/trees.js";
import { SEED } from "../support/seed.js";

const DOCS = 24_000;
const termAt = (at) => `w${(at * 7919 + Math.abs(SEED)) % 100_003}`;

// Three terms of its own give each document a part in a dictionary of 72,000, and a fourth makes some terms frequent.
const docs = series(DOCS, (at) => ({
  wide: [termAt(at), termAt(at + DOCS), termAt(at + 2 * DOCS), termAt(Math.floor(DOCS / (at + 1)) * 3)],
  group: (at * 31) % 97,
}));
const mappings = { properties: { wide: { type: "keyword" }, group: { type: "integer" } } };

const wide = field("wide", "keyword", { values: series(40, (at) => termAt(at * at * 45)) });
const group = field("group", "integer", { values: [0, 3, 50, 96], dyadic: true });
const metric = basicMetrics([wide, group]);
const inner = nest(terms([wide, group], { min_doc_count: undefined }), several(metric, 0, 1));
const outer = nest(terms([wide], { size: pick([1, 3]) }), several(either(inner, metric), 1, 1));

describeAgreement("more than 65,536 terms", {
  dataset: { mappings, docs },
  layouts: [
    { name: "one segment", threads: 0, shares: [1], tuning: {} },
    { name: "unequal segments", threads: 2, shares: [0.02, 30, 1], tuning: { rangeDocs: 4096 } },
  ],
  effort: 0.15,
  requests: { terms: requestOf(outer, basicQueries([wide, group])) },
});
