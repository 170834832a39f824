import { describeAgreement } from "../support/agreement.js";
import { composite, filterBuckets, singleBucket } from "../support/generators/buckets.js";
import { either, pick, several, typed } from "../support/generators/choices.js";
import { datasetOf } from "../support/generators/documents.js";
import { COUNT, field, numbersOf, STATUS, TAG } from "../support/generators/fields.js";
import { histogram, ipRange, numberRange } from "../support/generators/intervals.js";
import { basicMetrics, cardinality } from "../support/generators/metrics.js";
import { basicLeaves, basicQueries, combined } from "../support/generators/queries.js";
import { ADDRESS, INFERRED, MAPPING_OPTIONS, NANOS, SPECIAL_TYPES } from "../support/generators/special-fields.js";
import { multiTerms, PAGING, terms } from "../support/generators/terms.js";
import { nest, requestOf, tree } from "../support/generators/trees.js";
import { layoutsFor } from "../support/layouts.js";

const termsAndMetrics = (fields) => {
  const metric = basicMetrics(fields);
  return requestOf(either(metric, tree(terms(fields), metric, 2)), basicQueries(fields));
};

const TYPES = [STATUS, ...SPECIAL_TYPES];
const blocks = typed("term", { address: pick(["10.0.0.0/29", "10.0.0.0/8", "2001:db8::/32"]) });
const query = combined(either(basicLeaves(TYPES), blocks));
const metric = either(basicMetrics(TYPES), cardinality(TYPES));
const nanoSteps = typed("date_histogram", { field: NANOS.name, fixed_interval: pick(["1ms", "1h"]), min_doc_count: 1 });
const buckets = either(ipRange(ADDRESS), multiTerms(TYPES), histogram(TYPES), numberRange(numbersOf(TYPES)), nanoSteps);

describeAgreement("field types", {
  dataset: datasetOf(TYPES),
  requests: {
    "terms and metrics": termsAndMetrics(TYPES),
    "other buckets": requestOf(
      either(
        tree(buckets, metric, 2),
        nest(composite(TYPES.filter((spec) => spec.kind !== "date")), several(metric, 0, 1)),
      ),
      query,
    ),
  },
});

/** Two fixed layouts and the random one: these families differ in how documents are read, not in how they are collected. */
const fewLayouts = (family) =>
  layoutsFor(family).filter(({ name }) => ["one segment", "hashed", "random"].includes(name));

for (const [title, fields] of Object.entries({ "mapping options": MAPPING_OPTIONS, "inferred mappings": INFERRED })) {
  describeAgreement(title, {
    dataset: datasetOf(fields),
    layouts: fewLayouts(title),
    effort: 2,
    requests: { "terms and metrics": termsAndMetrics(fields) },
  });
}

const COUNTED = [STATUS, TAG, COUNT];
const countedQuery = basicQueries(COUNTED);
const countedBuckets = either(
  terms(COUNTED, PAGING),
  multiTerms(COUNTED),
  histogram(COUNTED),
  numberRange([COUNT]),
  singleBucket(COUNTED, countedQuery),
  filterBuckets(countedQuery),
);
const weights = field("_doc_count", "integer", { values: [1, 2, 7, 1000], shape: "always" });
const weighted = datasetOf([...COUNTED, weights]);

describeAgreement("_doc_count", {
  // The first documents have none, and so do whole segments.
  dataset: {
    ...weighted,
    docs: weighted.docs.map(({ _doc_count, ...doc }, at) => (at < 100 || at % 3 === 0 ? doc : { ...doc, _doc_count })),
  },
  requests: { buckets: requestOf(tree(countedBuckets, basicMetrics(COUNTED), 2), countedQuery) },
});
