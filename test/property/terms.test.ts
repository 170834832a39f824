import { describeAgreement } from "../support/agreement.js";
import { either, options, pick, several, typed } from "../support/generators/choices.js";
import { datasetOf } from "../support/generators/documents.js";
import { COUNT, CORE_FIELDS as FIELDS, STATUS, TAG } from "../support/generators/fields.js";
import { basicMetrics } from "../support/generators/metrics.js";
import { basicQueries } from "../support/generators/queries.js";
import { significantTerms, terms } from "../support/generators/terms.js";
import { nest, requestOf, tree } from "../support/generators/trees.js";

const query = basicQueries(FIELDS);
const metric = basicMetrics(FIELDS);
/** Terms stand out only among some of the documents. */
const narrowing = either(
  query,
  pick([{ term: { status: "error" } }, { term: { tag: "t1" } }, { range: { n: { gt: 15 } } }]),
);
const significant = significantTerms(FIELDS, query);
const chain = (depth) =>
  nest(terms([STATUS, TAG, COUNT], { size: pick([1, 2, 3]) }), several(depth > 1 ? chain(depth - 1) : metric, 1, 1));

describeAgreement("terms", {
  dataset: datasetOf(FIELDS),
  requests: {
    queries: options({ size: 0, query, aggs: { a: { sum: { field: "price" } } } }),
    metrics: requestOf(metric, query),
    "one level": requestOf(tree(terms(FIELDS), metric, 1), query),
    "every term": requestOf(tree(terms(FIELDS, { size: 1000 }), metric, 1), query),
    "nested levels": requestOf(tree(terms(FIELDS), metric, 3), query),
    "four levels": requestOf(chain(4), query),
    "fractional missing": requestOf(tree(typed("terms", { field: "n", missing: pick([2.5, -0.5]) }), metric, 1), query),
    significant_terms: options({ size: 0, query: narrowing, aggs: options({ a: significant }) }),
    "significant_terms among terms": requestOf(
      nest(terms(FIELDS), several(tree(either(significant, terms(FIELDS)), metric, 2), 1, 1)),
      query,
    ),
    "a background that is no superset": options({
      size: 0,
      query,
      aggs: options({ a: significantTerms(FIELDS, query, true) }),
    }),
  },
});
