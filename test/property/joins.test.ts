import { describeAgreement } from "../support/agreement.js";
import {
  type Arbitrary,
  either,
  forOneOf,
  options,
  pick,
  several,
  sometimes,
  typed,
} from "../support/generators/choices.js";
import { datasetOf } from "../support/generators/documents.js";
import { COUNT, STATUS, TAG, WEIGHT } from "../support/generators/fields.js";
import { hitMetrics, pages } from "../support/generators/hits.js";
import { basicMetrics } from "../support/generators/metrics.js";
import { basicLeaves, combined } from "../support/generators/queries.js";
import { terms } from "../support/generators/terms.js";
import { type Node, nest, requestOf } from "../support/generators/trees.js";

const FIELDS = [STATUS, TAG, COUNT, WEIGHT];
const CHILDREN = ["answer", "comment", "vote", "unused"];
const flat = datasetOf(FIELDS);

/** Children come before and after their parents. Some name a document that is gone, or is no parent of their kind. */
function relationOf(at: number) {
  const draw = (at * at * 7 + at) % 53;
  if (at % 5 === 0) return at % 2 === 0 ? "question" : { name: "question" };
  if (at % 5 === 1) return { name: "answer", parent: `d${draw * 5}` };
  if (at % 5 === 2) return { name: at % 3 === 0 ? "comment" : "answer", parent: `d${draw * 10}` };
  return at % 15 === 4 ? undefined : { name: "vote", parent: `d${draw * 5 + (at % 7 === 0 ? 0 : 1)}` };
}

const docs = flat.docs.slice(0, 300).map((doc, at) => ({ ...doc, link: relationOf(at) }));
const link = { type: "join", relations: { question: ["answer", "comment", "unused"], answer: "vote" } };
const mappings = { properties: { ...(flat.mappings.properties as object), link } };

function joining(query: Arbitrary, innerHits?: Arbitrary): Arbitrary {
  const counts = { min_children: sometimes(pick([1, 2])), max_children: sometimes(pick([2, 3])) };
  return either(
    typed("has_child", { type: pick(CHILDREN), query, inner_hits: innerHits, ...counts }),
    typed("has_parent", { parent_type: pick(["question", "answer"]), query, inner_hits: innerHits }),
  );
}

const leaf = either(
  basicLeaves(FIELDS),
  typed("term", { link: pick(["question", "answer", "vote"]) }),
  typed("parent_id", { type: pick(CHILDREN), id: pick(["d0", "d40", "d41", "d150", "none"]) }),
);
const query = combined(either(joining(combined(either(leaf, joining(leaf)), 1)), leaf), 1);

function aggregation(depth: number): Arbitrary<Node> {
  if (depth === 0) return either(basicMetrics(FIELDS), hitMetrics(FIELDS));
  const join = forOneOf(["children", "parent"], (type) => typed(type, { type: pick(CHILDREN) }));
  return nest(
    either(join, terms(FIELDS, { size: pick([2, 5]) })),
    several(aggregation(depth - 1), depth > 1 ? 1 : 0, 2),
  );
}

const page = pages(FIELDS, 3);

describeAgreement("joins", {
  dataset: { mappings, docs },
  requests: {
    queries: options({ query, post_filter: sometimes(query), size: 20, _source: pick(["link", false]) }),
    aggregations: requestOf(aggregation(3), either(leaf, query)),
    inner_hits: options({ query: joining(either(leaf, joining(leaf, page)), page), size: 6 }),
  },
});
