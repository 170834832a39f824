import fc from "fast-check";
import { describeAgreement } from "../support/agreement.js";
import { composite, singleBucket } from "../support/generators/buckets.js";
import {
  type Arbitrary,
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
import { COUNT, type FieldSpec, STATUS, TAG, WEIGHT } from "../support/generators/fields.js";
import { hitMetrics, pages, sortOn } from "../support/generators/hits.js";
import { basicMetrics, cardinality } from "../support/generators/metrics.js";
import { basicLeaves, combined } from "../support/generators/queries.js";
import { significantTerms, terms } from "../support/generators/terms.js";
import { type Node, nest, requestOf } from "../support/generators/trees.js";

const OWN = [STATUS, TAG, COUNT, WEIGHT];
/** The nested fields below each space. The way to `box.bag.bits` leads through a plain object. */
const BELOW: Record<string, string[]> = {
  "": ["box", "box.bag.bits", "crate"],
  box: ["box.bag.bits"],
  "box.bag.bits": [],
  crate: [],
};
const ABOVE: Record<string, (string | undefined)[]> = {
  "": [],
  box: [undefined],
  "box.bag.bits": [undefined, "box"],
  crate: [undefined],
};

const fieldsIn = (space: string): FieldSpec[] =>
  OWN.map((spec) => ({ ...spec, name: space ? `${space}.${spec.name}` : spec.name }));

const flat = datasetOf(OWN);
const { properties } = flat.mappings as { properties: object };
const objectsFor = (seed: number, count: number) =>
  Array.from({ length: count }, (_, at) => {
    const { _id, ...object } = flat.docs[(seed * 31 + at * 17) % flat.docs.length];
    return object;
  });

const docs = flat.docs.slice(0, 200).map((doc, at) => ({
  ...doc,

  box: objectsFor(at, at === 40 ? 150 : at % 4).map((box, place) => ({
    ...box,
    bag: { bits: objectsFor(at + place * 7, (at + place) % 3) },
  })),
  ...(at > 90 && at < 130 && { crate: at % 2 === 0 ? objectsFor(at + 1, 1)[0] : [{}, null, objectsFor(at, 2)] }),
}));
const nestedWith = (more: object = {}) => ({ type: "nested", properties: { ...properties, ...more } });
const mappings = {
  properties: { ...properties, box: nestedWith({ bag: { properties: { bits: nestedWith() } } }), crate: nestedWith() },
};

function queryIn(space: string): Arbitrary {
  const below = BELOW[space].map((path) => typed("nested", { path, query: queryIn(path) }));
  return combined(either(basicLeaves(fieldsIn(space)), ...below), 1);
}

const cache = new Map<string, Arbitrary<Node>>();

function aggregationIn(space: string, depth: number): Arbitrary<Node> {
  const fields = fieldsIn(space);
  const below = (bucket: Arbitrary, inner: string) =>
    nest(bucket, several(aggregationIn(inner, depth - 1), depth > 1 ? 1 : 0, 2));
  const make = () =>
    depth === 0
      ? either(basicMetrics(fields), hitMetrics(fields), cardinality(fields))
      : either(
          below(terms(fields, { size: pick([2, 4]) }), space),
          below(either(terms(fields, { size: 3 }), significantTerms(fields, queryIn(space))), space),
          below(singleBucket(fields, queryIn(space)), space),
          ...BELOW[space].map((path) => below(typed("nested", { path }), path)),
          ...ABOVE[space].map((path) => below(typed("reverse_nested", { path }), path ?? "")),
        );
  const key = `${space} ${depth}`;
  return cache.get(key) ?? (cache.set(key, make()).get(key) as Arbitrary<Node>);
}

const query = queryIn("");
const upAgain = forOneOf(BELOW[""], (path) => {
  const back = nest(typed("reverse_nested", {}), several(aggregationIn("", 1), 0, 1));
  return nest(typed("nested", { path }), several(nest(terms(fieldsIn(path), { size: 3 }), several(back, 1, 1)), 1, 1));
});

const paged = forOneOf(BELOW[""], (path) => {
  const page = nest(composite(fieldsIn(path)), several(aggregationIn(path, 1), 0, 1));
  return nest(typed("nested", { path }), several(page, 1, 1));
});
const withinPages = nest(composite(OWN), several(aggregationIn("", 2), 1, 1));

const stepTo = (path: string, nested?: Arbitrary) => options({ path, filter: sometimes(queryIn(path), 1), nested });
const nestedSort = either(
  forOneOf(BELOW[""], (path) => forOneOf(fieldsIn(path), (spec) => sortOn(spec, { nested: stepTo(path) }))),
  forOneOf(fieldsIn("box.bag.bits"), (spec) => sortOn(spec, { nested: stepTo("box", stepTo("box.bag.bits")) })),
  forOneOf([...OWN, ...fieldsIn("box")], sortOn),
);
const everyField = Object.keys(BELOW).flatMap(fieldsIn);
const sortedPages = merged(options({ query: sometimes(query) }), pages(everyField, 20, several(nestedSort, 1, 2)));

const withInnerHits = (path: string, inner: Arbitrary) =>
  typed("nested", { path, query: inner, inner_hits: pages(fieldsIn(path), 3) });
const bits = withInnerHits("box.bag.bits", queryIn("box.bag.bits"));
const innerHits = options({
  query: either(
    forOneOf(BELOW[""], (path) => withInnerHits(path, queryIn(path))),
    typed("bool", { should: fc.tuple(withInnerHits("box", bits), withInnerHits("crate", queryIn("crate"))) }),
    typed("nested", { path: "box", query: bits }),
  ),
  _source: false,
  aggs: sometimes(
    pick([{ a: { terms: { field: "tag", size: 3 }, aggs: { b: { top_hits: { size: 2, _source: false } } } } }]),
  ),
});

describeAgreement("nested", {
  dataset: { mappings, docs },
  requests: {
    queries: options({ query, _source: false }),
    aggregations: requestOf(aggregationIn("", 4), query),
    composite: requestOf(either(paged, withinPages), query),
    "down and up again": requestOf(upAgain, query),
  },
});

for (const mode of ["synthetic", "stored"]) {
  describeAgreement(`nested hits with ${mode} source`, {
    dataset: { mappings: { ...mappings, _source: { mode } }, docs },
    requests: { sorted: sortedPages, inner_hits: innerHits },
    effort: 0.5,
  });
}
