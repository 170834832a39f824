import { describeAgreement } from "../support/agreement.js";
import { between, merged, options, several, sometimes } from "../support/generators/choices.js";
import { datasetOf } from "../support/generators/documents.js";
import { CORE_FIELDS, field } from "../support/generators/fields.js";
import { hitMetrics, pages, sortsAfter } from "../support/generators/hits.js";
import { basicQueries } from "../support/generators/queries.js";
import { terms } from "../support/generators/terms.js";
import { nest, requestOf, tree } from "../support/generators/trees.js";

const FIELDS = [
  ...CORE_FIELDS,
  field("address", "ip", {
    mapping: { type: "ip" },
    values: ["10.0.0.1", "10.0.0.20", "::1", "2001:db8::2"],
    unseen: ["10.0.0.3"],
    shape: "multi",
  }),
  field("size", "integer", {
    mapping: { type: "unsigned_long" },
    values: [0, 7, 2n ** 63n + 5n, 2n ** 64n - 1n],
    shape: "multi",
    huge: true,
  }),
  field("serial", "integer", {
    mapping: { type: "long" },
    values: [-(2n ** 62n), 2 ** 40, 3, 2n ** 60n + 1n],
    unseen: [4],
    huge: true,
  }),
];
const { mappings, docs } = datasetOf(FIELDS);
const someUnnamed = docs.map(({ _id, ...source }, at) => (at % 3 === 1 || at > 350 ? source : { _id, ...source }));

const query = basicQueries(CORE_FIELDS);
const selection = options({ query: sometimes(query, 1), post_filter: sometimes(query) });
const metric = hitMetrics(FIELDS);

describeAgreement("hits", {
  dataset: { mappings, docs: someUnnamed },
  requests: {
    pages: merged(selection, pages(FIELDS, 30)),
    search_after: merged(selection, sortsAfter(FIELDS), options({ size: between(1, 30), _source: false })),
    "at the top": requestOf(metric, query),
    "in buckets": requestOf(nest(terms(CORE_FIELDS), several(metric, 1, 2)), query),
    "in buckets of buckets": requestOf(
      nest(terms(CORE_FIELDS, { size: 3 }), several(tree(terms(CORE_FIELDS), metric, 1), 1, 1)),
      query,
    ),
  },
});

describeAgreement("stored source", {
  dataset: { mappings: { ...mappings, _source: { mode: "stored" } }, docs: someUnnamed },
  requests: { pages: merged(selection, pages(FIELDS, 60)) },
});
