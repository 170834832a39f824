import * as v from "valibot";
import { type HitLists, type HitsSpec, placesOf } from "../../collect/hits/hit-specs.js";
import type { MetricResult } from "../../collect/results.js";
import { at, illegalArgument } from "../../errors.js";
import { oneOrMany } from "../../hits/fetch-options.js";
import { numberShower, type Shown } from "../../hits/shown-values.js";
import { termBytes } from "../../mapping/field.js";
import { valueFormat } from "../../mapping/value-format.js";
import { asTerm } from "../../ordinals/terms.js";
import { check, inside, integer, options, type Scalar, scalar, setOwn, text } from "../../schema.js";
import type { AggregationContext, Bucket, Definition, MetricPlan } from "../definition.js";
import { checkWindow, sortValues } from "../hits/hit-page.js";
import { parseSort } from "../hits/sort.js";
import type { Readable } from "../pipeline/pipeline.js";
import { fieldOf } from "../sources/field-options.js";
import { numberSpec } from "../sources/number-source.js";

const schema = options({
  metrics: v.pipe(
    oneOrMany(options({ field: text, missing: v.nullish(scalar) })),
    v.minLength(1, "name at least one field"),
  ),
  sort: v.unknown(),
  size: v.optional(integer(1), 1),
});

interface Metric {
  name: string;
  isMapped: boolean;
  /** What a document without a value shows. */
  filler: Shown | null;
  /** Absent for a field of strings. */
  measure?: HitsSpec["measures"][number];
}

function metricOf(
  { field: name, missing }: { field: string; missing?: Scalar | null },
  context: AggregationContext,
): Metric {
  const {
    hits: { exact },
    now,
  } = context.resources;
  const field = fieldOf(context, { field: name }, typeof missing === "string" ? "keyword" : "double");
  const metric = { name, isMapped: field.column !== "", filler: null };
  if (field.storage === "terms")
    return missing == null ? metric : { ...metric, filler: field.decode(asTerm(termBytes(field, missing))) };
  if (missing == null) return { ...metric, measure: { ...numberSpec(field), missing: NaN } };
  const filler = numberShower(field, { exact })(field.encode(missing));
  return { ...metric, filler, measure: { ...numberSpec(field), missing: valueFormat(field, { now }).number(missing) } };
}

export const topMetrics: Definition = (body, context) => {
  const { resources, self, space, place } = context;
  const { metrics, sort, size } = check(schema, body, place);
  checkWindow(size, "max_inner_result_window", context);
  if (sort === undefined) throw illegalArgument(`${inside(place, "sort")}: is required`);
  const sorters = parseSort(sort, { ...context, printsDates: true });
  const distinct = new Map(metrics.map((metric) => [metric.field, metric]));
  const all = [...distinct.values()].map((metric) => at(place, () => metricOf(metric, context)));

  const fields = all.filter(({ isMapped }) => isMapped);
  // Only with one document is there one number to order buckets by.
  const measured = size > 1 ? [] : all.filter(({ measure }) => measure).map(({ name }) => name);
  const measures = size > 1 ? [] : all.flatMap(({ measure }) => measure ?? []);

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
      for (const { name, filler } of all) setOwn(values, name, Object.hasOwn(found, name) ? found[name][0] : filler);
      return { sort: sorters.length > 0 ? sortValues(sorters, lists(), hit) : [1], metrics: values };
    });
  });
  const plan: MetricPlan & Readable = {
    kind: "metric",
    names: measured,
    output(name) {
      const index = name === undefined ? (all.length === 1 && measured.length === 1 ? 0 : -1) : measured.indexOf(name);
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
