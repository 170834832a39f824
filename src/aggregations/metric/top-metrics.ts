import * as v from "valibot";
import { type HitLists, placesOf } from "../../collect/hits/hit-specs.js";
import type { MetricResult } from "../../collect/results.js";
import { illegalArgument } from "../../errors.js";
import { oneOrMany } from "../../hits/fetch-options.js";
import { checkWindow, sortValues } from "../../hits/hit-page.js";
import { parseSort } from "../../hits/sort.js";
import { check, inside, integer, options, setOwn, text } from "../../schema.js";
import type { Bucket, Definition, MetricPlan } from "../definition.js";
import type { Readable } from "../pipeline/pipeline.js";
import { numberSpec } from "../sources/number-source.js";

const schema = options({
  metrics: v.pipe(oneOrMany(options({ field: text })), v.minLength(1, "name at least one field")),
  sort: v.unknown(),
  size: v.optional(integer(1), 1),
});

export const topMetrics: Definition = (body, context) => {
  const { resources, self, space, place } = context;
  const { metrics, sort, size } = check(schema, body, place);
  checkWindow(size, "max_inner_result_window", context);
  if (sort === undefined) throw illegalArgument(`${inside(place, "sort")}: is required`);
  const sorters = parseSort(sort, { ...context, printsDates: true });
  const names = [...new Set(metrics.map(({ field }) => field))];
  const fields = names.flatMap((name) => context.field(name) ?? []);
  // Only with one document is there one number to order buckets by. An unmapped field has no value in any.
  const measured = size > 1 ? [] : names.filter((name) => context.field(name)?.storage !== "terms");
  const measures = measured.map((name) => {
    const field = context.field(name);
    return field && field.storage !== "terms" ? numberSpec(field) : { column: "", reading: "plain" as const };
  });

  let top: Bucket[] = [];
  // A response prints its dates, and a pipeline needs them as numbers.
  const numbers = new WeakMap<Bucket, Float64Array>();
  const lists = (): HitLists => (self.result as MetricResult).hits as HitLists;
  resources.hits.afterCollecting(async () => {
    const fetch = {
      space,
      source: undefined,
      fields: fields.map(({ name }) => ({ name, words: true })),
      exact: resources.hits.exact,
    };
    top = await resources.hits.fetch(fetch, placesOf(lists()), ({ fields: found = {} }, hit) => {
      const values: Bucket = {};
      for (const name of names) setOwn(values, name, Object.hasOwn(found, name) ? found[name][0] : null);
      return { sort: sorters.length > 0 ? sortValues(sorters, lists(), hit) : [1], metrics: values };
    });
  });
  const plan: MetricPlan & Readable = {
    kind: "metric",
    names: measured,
    output(name) {
      const index =
        name === undefined ? (names.length === 1 && measured.length === 1 ? 0 : -1) : measured.indexOf(name);
      return index < 0 ? undefined : index + 1;
    },
    spec() {
      const keys = sorters.map(({ key }) => key());
      resources.hits.expect(keys[0]);
      return { kind: "hits", sort: keys, limit: size, measures };
    },
    render(outputs, first) {
      const parent = first / (measures.length + 1);
      const response = { top: top.slice(lists().starts[parent], lists().starts[parent + 1]) };
      numbers.set(response, outputs.subarray(first));
      return response;
    },
    read: (response, output) => numbers.get(response)?.[output],
  };
  return plan;
};
