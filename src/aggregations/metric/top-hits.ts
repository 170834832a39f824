import type { HitLists } from "../../collect/hits/hit-specs.js";
import type { MetricResult } from "../../collect/results.js";
import { check, options } from "../../schema.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import type { Definition } from "../definition.js";
import { type Hit, HitPage, pageOptions } from "../hits/hit-page.js";
import { innerHitsOf } from "../hits/inner-hits.js";
import { namedValues } from "./moments-plan.js";

const schema = options(pageOptions);

export const topHits: Definition = (body, context) => {
  const { resources, self, space } = context;
  const page = new HitPage(check(schema, body, context.place), context, "max_inner_result_window");
  if (space === ROOT_SPACE) page.addInnerHits = innerHitsOf(resources.hits.inner, { resources, space });
  let hits: Hit[][] = [];
  resources.hits.afterCollecting(async () => {
    hits = await page.hitsOf((self.result as MetricResult).hits as HitLists);
  });
  return {
    ...namedValues([]),
    spec: () => page.spec(),
    render: (totals, parent) => ({
      hits: { total: { value: totals[parent], relation: "eq" }, ...page.listing(hits[parent]) },
    }),
  };
};
