import { describeAgreement } from "../support/agreement.js";
import { composite, filterBuckets, singleBucket } from "../support/generators/buckets.js";
import { either, options, several } from "../support/generators/choices.js";
import { datasetOf } from "../support/generators/documents.js";
import { CORE_FIELDS as FIELDS, numbersOf } from "../support/generators/fields.js";
import {
  autoDateHistogram,
  COARSE_DATES,
  dateHistogram,
  dateRange,
  FINE_DATES,
  histogram,
  numberRange,
} from "../support/generators/intervals.js";
import { basicMetrics } from "../support/generators/metrics.js";
import { basicQueries } from "../support/generators/queries.js";
import { multiTerms, PAGING, rareTerms, terms } from "../support/generators/terms.js";
import { nest, requestOf, tree } from "../support/generators/trees.js";

const query = basicQueries(FIELDS);
const metric = basicMetrics(FIELDS);
const plainTerms = terms(FIELDS);
const ranges = either(numberRange(numbersOf(FIELDS)), dateRange);
const single = singleBucket(FIELDS, query);
const everyBucket = either(
  plainTerms,
  single,
  filterBuckets(query),
  ranges,
  histogram(FIELDS),
  dateHistogram(COARSE_DATES),
  autoDateHistogram,
  multiTerms(FIELDS),
);

const below = several(either(metric, tree(plainTerms, metric, 1)), 0, 2);

/** The aggregation above metrics and terms, at the top or under terms. It needs no other type to work. */
const amongTerms = (bucket) =>
  requestOf(either(nest(bucket, below), nest(plainTerms, several(tree(bucket, metric, 1), 1, 1))), query);

describeAgreement("buckets", {
  dataset: datasetOf(FIELDS),
  effort: 0.6,
  requests: {
    "from, total_buckets and other_bucket": amongTerms(terms(FIELDS, PAGING)),
    multi_terms: amongTerms(multiTerms(FIELDS, PAGING)),
    rare_terms: amongTerms(rareTerms(FIELDS)),
    histogram: amongTerms(histogram(FIELDS)),
    date_histogram: amongTerms(dateHistogram(COARSE_DATES)),
    "date_histogram in fine steps": requestOf(nest(dateHistogram(FINE_DATES), several(metric, 0, 1)), query),
    auto_date_histogram: amongTerms(autoDateHistogram),
    "range and date_range": amongTerms(ranges),
    "filter and missing": amongTerms(single),
    "filters and adjacency_matrix": amongTerms(filterBuckets(query)),
    global: requestOf(nest(options({ global: {} }), below), query),
    composite: requestOf(nest(composite(FIELDS, true), below), query),
    "all types nested": requestOf(tree(everyBucket, metric, 3), query),
  },
});
