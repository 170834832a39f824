import fc from "fast-check";
import { describeAgreement } from "../support/agreement.js";
import {
  between,
  either,
  forOneOf,
  merged,
  options,
  pick,
  several,
  sometimes,
  typed,
} from "../support/generators/choices.js";
import { datasetOf } from "../support/generators/documents.js";
import { dyadicOf, CORE_FIELDS as FIELDS, ofKind } from "../support/generators/fields.js";
import { COARSE_DATES, dateHistogram, histogram } from "../support/generators/intervals.js";
import { basicQueries } from "../support/generators/queries.js";
import { multiTerms, PAGING, terms } from "../support/generators/terms.js";

const field = pick(dyadicOf(FIELDS).map((spec) => spec.name));

/** Every input is exact, so that comparisons and ties do not depend on rounding. */
const inputs = options({
  m: forOneOf(["sum", "avg", "min", "max"], (type) => typed(type, { field })),
  s: typed("stats", { field }),
  f: { filter: { term: { status: "ok" } }, aggs: { w: { sum: { field: "weight" } } } },
});
const PATHS = ["m", "_count", "m.value", "s.avg", "s.max", "f>w", "f>_count"];
const path = pick(PATHS);
const gap_policy = sometimes(pick(["skip", "insert_zeros", "keep_values"]), 1);
const variables = options({ a: path, b: path });

const ARITHMETIC = [
  "params.a + params.b * 2",
  "params.a / (Math.abs(params.b) + 1)",
  "params.a > params.b ? params.a : -params.b",
  "Math.max(params.a, params.b) % 3",
  { source: "(params.a - params.b) * params.k", params: { k: 0.5 } },
];
const CONDITIONS = ["params.a > 3", "params.a <= params.b || params.b == 0", "!(params.a < 0) && params.b != 1"];
const MOVING = [
  ...["sum", "min", "max", "unweightedAvg", "linearWeightedAvg"].map((name) => `MovingFunctions.${name}(values)`),
  "MovingFunctions.ewma(values, 0.3)",
  "MovingFunctions.stdDev(values, MovingFunctions.unweightedAvg(values))",
];

const script = typed("bucket_script", {
  buckets_path: variables,
  gap_policy,
  script: pick([...ARITHMETIC, "params.a / params.b"]),
});
const selector = typed("bucket_selector", { buckets_path: variables, gap_policy, script: pick(CONDITIONS) });
const criterion = forOneOf(["m", "_count", "s.avg", "_key"], (name) => typed(name, { order: pick(["asc", "desc"]) }));
const sort = typed("bucket_sort", {
  sort: sometimes(several(criterion, 1, 2), 1),
  from: sometimes(between(0, 3)),
  size: between(1, 8),
  gap_policy,
});

const sequential = (buckets_path) =>
  either(
    typed("derivative", { buckets_path, gap_policy }),
    typed("cumulative_sum", { buckets_path }),
    typed("serial_diff", { buckets_path, gap_policy, lag: sometimes(between(1, 3), 1) }),
    typed("moving_fn", {
      buckets_path,
      gap_policy,
      window: between(1, 4),
      shift: sometimes(between(-1, 3)),
      script: pick(MOVING),
    }),
  );

const overBuckets = { buckets_path: path.map((inner) => `a>${inner}`), gap_policy };
const sibling = either(
  ...["avg", "sum", "min", "max", "stats"].map((name) => typed(`${name}_bucket`, overBuckets)),
  typed("extended_stats_bucket", { ...overBuckets, sigma: sometimes(pick([1, 3])) }),
  typed("percentiles_bucket", {
    ...overBuckets,
    percents: sometimes(pick([[0, 50, 100], [12.5]]), 1),
    keyed: sometimes(fc.boolean()),
  }),
);

const evenSteps = either(histogram(FIELDS, {}), dateHistogram(COARSE_DATES, {}));
const anyBuckets = either(terms(FIELDS), evenSteps);

/** The pipelines come before their inputs, which the order of a request must allow. */
const parent = (buckets, pipelines = {}) => merged(buckets, options({ aggs: merged(options(pipelines), inputs) }));

/** At the top, or in each bucket of a terms aggregation. */
function requestWith(model) {
  const aggs = options(model);
  const nested = options({ outer: merged(terms(ofKind(FIELDS, "keyword"), { size: 3 }), options({ aggs })) });
  return options({ size: 0, query: sometimes(basicQueries(FIELDS), 1), aggs: either(aggs, nested) });
}

const byScript = { ...PAGING, other_bucket: undefined, order: options({ p: pick(["desc", "asc"]) }) };
const finiteScript = typed("bucket_script", {
  buckets_path: variables,
  gap_policy,
  script: pick(ARITHMETIC.slice(0, 2)),
});

describeAgreement("pipelines", {
  dataset: datasetOf(FIELDS),
  precision: "derived",
  effort: 0.6,
  requests: {
    siblings: requestWith({ p: sibling, a: parent(anyBuckets), q: sometimes(sibling) }),
    sequences: requestWith({ a: parent(evenSteps, { q: sometimes(sequential("p"), 1), p: sequential(path) }) }),
    "derivative by unit": requestWith({
      a: parent(dateHistogram(COARSE_DATES, {}), {
        p: typed("derivative", { buckets_path: path, gap_policy, unit: pick(["day", "1h"]) }),
      }),
    }),
    bucket_script: requestWith({ a: parent(anyBuckets, { p: script }) }),
    "bucket_selector and bucket_sort": requestWith({
      a: parent(anyBuckets, { p: sometimes(selector, 1), q: sometimes(sort, 1) }),
      r: sometimes(sibling),
    }),
    "order by bucket_script": requestWith({
      a: parent(either(terms(FIELDS, byScript), multiTerms(FIELDS, byScript)), { p: finiteScript }),
    }),
  },
});
