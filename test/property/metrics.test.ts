import { describeAgreement } from "../support/agreement.js";
import { either, merged, options, several, typed } from "../support/generators/choices.js";
import { datasetOf } from "../support/generators/documents.js";
import { CORE_FIELDS as FIELDS } from "../support/generators/fields.js";
import { cardinality, formattedMetrics, hdrMetrics, spreadMetrics } from "../support/generators/metrics.js";
import { basicQueries } from "../support/generators/queries.js";
import { terms } from "../support/generators/terms.js";
import { leafOf, nest, requestOf, tree } from "../support/generators/trees.js";

const query = basicQueries(FIELDS);
const atAnyLevel = (metric) =>
  requestOf(either(metric, nest(terms(FIELDS), several(metric, 1, 2)), tree(terms(FIELDS), metric, 2)), query);

const sparseWeights = typed("weighted_avg", {
  value: { field: "x" },
  weight: either(options({ field: "ratio" }), options({ field: "ratio", missing: 2 })),
});
const withMeta = merged(typed("sum", { field: "n" }), options({ meta: { unit: "ms", steps: [1, null] } }));

describeAgreement("metrics", {
  dataset: datasetOf(FIELDS),
  precision: "derived",
  requests: {
    cardinality: atAnyLevel(cardinality(FIELDS)),
    "spreads, percentiles and weights": atAnyLevel(
      either(spreadMetrics(FIELDS), spreadMetrics(FIELDS), spreadMetrics(FIELDS), leafOf(sparseWeights)),
    ),
    "hdr percentiles": atAnyLevel(hdrMetrics(FIELDS)),
    "format and meta": atAnyLevel(either(formattedMetrics(FIELDS), leafOf(withMeta))),
  },
});
