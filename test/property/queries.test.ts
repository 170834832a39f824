import fc from "fast-check";
import { describeAgreement } from "../support/agreement.js";
import { between, either, forOneOf, options, pick, several, sometimes, typed } from "../support/generators/choices.js";
import { datasetOf } from "../support/generators/documents.js";
import { CORE_FIELDS, ofKind } from "../support/generators/fields.js";
import { ZONES } from "../support/generators/intervals.js";
import { basicLeaves, combined, REGEXPS, rangeQuery } from "../support/generators/queries.js";
import { PHRASE } from "../support/generators/special-fields.js";

const basic = basicLeaves(CORE_FIELDS);

const onKeyword = (type, texts) =>
  forOneOf(ofKind(CORE_FIELDS, "keyword"), ({ name }) =>
    typed(type, { [name]: either(pick(texts), options({ value: pick(texts) })) }),
  );
const ignoringCase = (type, texts) =>
  typed(type, { "user.name": options({ value: pick(texts), case_insensitive: fc.boolean() }) });

const patterns = either(
  onKeyword("prefix", ["t1", "w2", "a", "l", "", "🌲", "zz"]),
  onKeyword("wildcard", ["t?", "*1*", "?", "a*", "*", "w?0*", "*o*t", "a\\*", "t1"]),
  onKeyword("regexp", REGEXPS),
  ignoringCase("term", ["ANN", "ann"]),
  ignoringCase("prefix", ["A", "B"]),
  ignoringCase("wildcard", ["A?N", "*O"]),
);

const words = pick(["red", "FOX", "red deer", "quick fox", "wolf"]);
const match = either(
  forOneOf(CORE_FIELDS, ({ name, probes }) =>
    typed("match", { [name]: either(pick(probes), options({ query: pick(probes) })) }),
  ),
  typed("match", { phrase: either(words, options({ query: words, operator: pick(["and", "or"]) })) }),
  typed("match", { "phrase.keyword": pick(["red", ...PHRASE.probes]) }),
);

const wrappers = either(
  options({ match_none: {} }),
  typed("ids", {
    values: several(
      between(0, 450).map((at) => `d${at}`),
      0,
      30,
    ),
  }),
  typed("constant_score", { filter: basic, boost: sometimes(pick([2])) }),
);

const dateMath = fc
  .tuple(
    pick(["2021-10-31T01:30:00Z", "2021-11-03", "2021-11-07T12:00"]),
    pick(["", "+1d", "-36h", "+1w-2d", "-1M+30d"]),
    pick(["/d", "/h", "/w", "/M", "+90m"]),
  )
  .map(([anchor, shift, last]) => `${anchor}||${shift}${last}`);
const zone = sometimes(pick(ZONES), 1);
const dates = either(
  rangeQuery("at", either(dateMath, pick(["2021-10-31", "2021-11-07T03", "now-1d/d"])), options({ time_zone: zone })),
  rangeQuery("at", pick(["31/10/2021", "07/11/2021"]), options({ format: "dd/MM/yyyy", time_zone: zone })),
  typed("term", { at: pick(["2021-10-31", "2021-11-01"]) }),
);

/** Operators are explicit, and parentheses keep different ones apart. */
function expression(operand, operators, depth) {
  if (depth === 0) return operand;
  const inner = either(
    operand,
    expression(operand, operators, depth - 1).map((text) => `(${text})`),
  );
  return fc.tuple(several(inner, 1, 3), pick(operators)).map(([parts, operator]) => parts.join(operator));
}

const CLAUSES = [
  "t0",
  "t1*",
  "status:ok",
  "status:l?te",
  'odd:"a b"',
  "n:[-5 TO 6]",
  "n:{0 TO *]",
  "x:>=2.5",
  "weight:<3",
  "flag:true",
  "_exists_:burst",
  "user.name:bo",
  "level:*",
  "phrase:fox",
];
const texts = either(
  typed("query_string", { query: expression(pick(CLAUSES), [" AND ", " OR ", " AND NOT "], 2), default_field: "tag" }),
  typed("simple_query_string", {
    query: expression(pick(["t0", "t2", "t1*", "ok", "late"]), [" + ", " | ", " + -"], 2),
    fields: pick([["tag"], ["tag", "status"]]),
  }),
);

// The sum tells apart two sets of documents that have the same size.
const aggs = { a: { sum: { field: "price" } }, b: { terms: { field: "status" } } };
const selecting = (leaf) => options({ size: 0, query: either(leaf, combined(either(leaf, basic))), aggs });

describeAgreement("queries", {
  dataset: datasetOf([...CORE_FIELDS, PHRASE]),
  requests: {
    "prefix, wildcard and regexp": selecting(patterns),
    match: selecting(match),
    "match_none, ids and constant_score": selecting(wrappers),
    "date math": selecting(dates),
    "query strings": selecting(texts),
    post_filter: options({ size: 0, query: sometimes(basic, 1), post_filter: combined(basic), aggs }),
  },
});
