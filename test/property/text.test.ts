import { describeAgreement } from "../support/agreement.js";
import { either, forOneOf, merged, options, pick, several, sometimes, typed } from "../support/generators/choices.js";
import { datasetOf } from "../support/generators/documents.js";
import { field, STATUS, series, WEIGHT } from "../support/generators/fields.js";
import { pages, sorts } from "../support/generators/hits.js";
import { basicMetrics } from "../support/generators/metrics.js";
import { basicLeaves, combined } from "../support/generators/queries.js";
import { significantTerms, terms } from "../support/generators/terms.js";
import { nest, requestOf, tree } from "../support/generators/trees.js";

const WORDS = ["the", "fox", "Dog", "ÉTÉ", "t1", "t2", "42", "über", "ran", "far", "by", "night"];
const values = [
  "",
  "?!",
  ...series(60, (at) =>
    series(1 + (at % 4), (place) => WORDS[(at * at + place * place * 3) % (3 + (at % 10))]).join(at % 2 ? " " : ", "),
  ),
];

const text = (name: string, mapping: object) =>
  field(name, "keyword", { mapping, values, probes: [...WORDS, "dog", "été", "cat"], shape: "multi", skewed: true });

const TEXTS = [
  text("body", { type: "text", fielddata: true, eager_global_ordinals: true }),
  text("note", { type: "match_only_text", fielddata: true }),
  text("common", { type: "text", fielddata: true, fielddata_frequency_filter: { min: 0.05, max: 0.45 } }),
  text("rare", { type: "text", fielddata: true, fielddata_frequency_filter: { max: 40, min_segment_size: 100 } }),
  text("all", { type: "text", fielddata: true, fielddata_frequency_filter: { max: 2, min_segment_size: 1000 } }),
];
const TITLE = text("title", { type: "text", fields: { raw: { type: "keyword" } } });
const FIELDS = [...TEXTS, TITLE, STATUS, WEIGHT];

const match = forOneOf([...TEXTS, TITLE], ({ name }) =>
  typed("match", {
    [name]: options({ query: pick([...WORDS, ...values.slice(0, 12)]), operator: sometimes(pick(["and"]), 1) }),
  }),
);
const query = combined(either(basicLeaves(FIELDS), match), 1);
const metric = basicMetrics([WEIGHT]);

describeAgreement("text", {
  dataset: datasetOf(FIELDS),
  requests: {
    queries: options({ query, size: 3 }),
    terms: requestOf(tree(terms([...TEXTS, STATUS]), metric, 2), query),
    significant_terms: requestOf(
      nest(
        terms([STATUS]),
        several(
          tree(
            significantTerms(
              TEXTS.map((spec) => ({ ...spec, fills: ["cat"] })),
              query,
            ),
            metric,
            1,
          ),
          1,
          1,
        ),
      ),
      query,
    ),
    sorted: merged(options({ query: sometimes(query) }), pages([STATUS], 20, sorts([...TEXTS, STATUS]))),
    "without fielddata": forOneOf(["title", "title.raw"], (name) =>
      either(
        options({ sort: name }),
        options({ size: 0, aggs: options({ a: typed("terms", { field: name, size: pick([1, 5]) }) }) }),
      ),
    ),
  },
});
