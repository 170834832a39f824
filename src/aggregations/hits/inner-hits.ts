// Inner hits are collected as aggregations are, once the hits are known: a bucket for each hit, below it one for its
// objects or relatives that match, and in that a page of hits.
import * as v from "valibot";
import type { HitLists } from "../../collect/hits/hit-specs.js";
import type { MetricResult } from "../../collect/results.js";
import type { ListedKeys } from "../../collect/specs.js";
import { illegalArgument, quote } from "../../errors.js";
import { NONE } from "../../query/filter.js";
import type { InnerHits } from "../../query/relations.js";
import { check, options, setOwn, text } from "../../schema.js";
import { singleBucket } from "../arrange.js";
import { joinPlan } from "../bucket/join.js";
import { objectsSource } from "../bucket/nested.js";
import type { Aggregation, Resources } from "../definition.js";
import { namedValues } from "../metric/moments-plan.js";
import { type AddInnerHits, type Hit, HitPage, pageOptions } from "./hit-page.js";

const schema = options({ ...pageOptions, name: v.optional(text) });

interface Setting {
  resources: Resources;
  space: string;
}

/** An aggregation that no request names. */
export function unnamed(
  { place, parent, space, docSet }: Pick<Aggregation, "place" | "parent" | "space" | "docSet">,
  planFor: (self: Aggregation) => Aggregation["plan"],
): Aggregation {
  const self = {
    name: "",
    type: "hits",
    place,
    parent,
    space,
    docSet,
    children: [],
    pipelines: [],
  } as unknown as Aggregation;
  self.plan = planFor(self);
  parent?.children.push(self);
  return self;
}

export function pagePlan(page: HitPage): Aggregation["plan"] {
  return { ...namedValues([]), spec: () => page.spec(), render: () => ({}) };
}

/** The aggregation with a bucket of matching objects or relatives for each hit. */
function matchesBelow(hits: Aggregation, { place, space, filter, join }: InnerHits, setting: Setting): Aggregation {
  const { resources } = setting;
  const set = resources.docSet(filter, { space, everywhere: true });
  if (join)
    return unnamed({ place, parent: hits, space, docSet: set }, (self) =>
      joinPlan({ resources, self }, join.ids, join.from),
    );
  const objects = unnamed({ place, parent: hits, space }, (self) =>
    singleBucket({ resources, self }, objectsSource(resources, setting.space, space)),
  );
  return unnamed({ place, parent: objects, space }, (self) =>
    singleBucket({ resources, self }, { fanOut: 1, spec: () => ({ kind: "sets", size: 1, sets: [set] }) }),
  );
}

export function innerHitsOf(requests: readonly InnerHits[], setting: Setting): AddInnerHits | undefined {
  if (requests.length === 0) return undefined;
  const { resources } = setting;
  const docSet = resources.docSet(NONE, { space: setting.space, everywhere: true });
  let keys: ListedKeys;
  // It is `single` so that it does not count towards maxBuckets. Every key has its document, and so its row.
  const hits = unnamed({ place: requests[0].place, parent: undefined, space: setting.space, docSet }, () => ({
    kind: "buckets",
    single: true,
    sources: [{ fanOut: 1, spec: () => keys }],
    bucket: () => ({}),
    wrap: () => ({}),
  }));
  const names = new Set<string>();
  const pages = requests.map((request) => {
    const { place, space } = request;
    const { name = request.name, ...given } = check(schema, request.options, place);
    if (names.size === names.add(name).size)
      throw illegalArgument(`${place}: the name ${quote(name)} is taken; give another`);
    const page = new HitPage(
      given,
      { resources, space, place, ordinals: (field) => resources.ordinals(field, { everywhere: true }) },
      "max_inner_result_window",
    );
    page.addInnerHits = innerHitsOf(request.inner, { resources, space });
    return {
      name,
      page,
      metric: unnamed({ place, parent: matchesBelow(hits, request, setting), space }, () => pagePlan(page)),
    };
  });

  return async (outer, places) => {
    const listed = resources.hits.list(docSet, places);
    keys = listed.keys;
    await resources.hits.collect(hits);
    for (const hit of outer) hit.inner_hits = {};
    for (const { name, page, metric } of pages) {
      const { values: totals, hits: lists } = metric.result as MetricResult;
      const found = await page.hitsOf(lists as HitLists);
      for (const [i, row] of listed.rows.entries()) {
        const total = { value: totals[row], relation: "eq" };
        setOwn(outer[i].inner_hits as Hit, name, { hits: { total, ...page.listing(found[row]) } });
      }
    }
  };
}
