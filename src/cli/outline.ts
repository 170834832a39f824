import { stringifyJson } from "../json/exact-json.js";
import { isObject } from "../schema.js";

type Json = Record<string, unknown>;

/** A response as a tree: a bucket, or at the top, all the hits. */
export interface Outline {
  key: string | number | bigint;
  count: number;
  /** Each number of its metrics, by a dotted name. Dates are text. */
  metrics: [name: string, value: unknown][];
  groups: Group[];
}

/** One bucket aggregation. */
export interface Group {
  name: string;
  buckets: Outline[];
  /** Its `sum_other_doc_count`. */
  others: number;
}

function valuesOf(name: string, response: Json): Outline["metrics"] {
  return Object.entries(response).flatMap(([part, value]): Outline["metrics"] => {
    if (part === "meta" || part.endsWith("_as_string")) return [];
    const path = part === "value" || part === "values" ? name : `${name}.${part}`;
    if (isObject(value)) return valuesOf(path, value);
    if (!Array.isArray(value)) return [[path, response[`${part}_as_string`] ?? value]];
    if (part === "values") return value.map((point) => [`${name}.${point.key}`, point.value_as_string ?? point.value]);
    return [
      [
        path,
        value.map((item) => (isObject(item) ? stringifyJson(item._source ?? item.metrics ?? item) : item)).join(", "),
      ],
    ];
  });
}

function keyOf(bucket: Json, fallback: string): Outline["key"] {
  const key = bucket.key_as_string ?? bucket.key ?? fallback;
  return isObject(key) ? Object.values(key).map(String).join("|") : (key as Outline["key"]);
}

/** Goes by the request, which alone tells an aggregation's name from a bucket's own properties. */
export function outlineOf(bucket: Json, definition: Json, own: Pick<Outline, "key" | "count">): Outline {
  const outline: Outline = {
    ...own,
    metrics: typeof bucket.score === "number" ? [["score", bucket.score]] : [],
    groups: [],
  };
  for (const [name, inner] of Object.entries(
    (definition.aggs ?? definition.aggregations ?? {}) as Record<string, Json>,
  )) {
    const response = Object.hasOwn(bucket, name) ? (bucket[name] as Json) : undefined;
    if (!response) continue;
    const below = (each: Json, key: Outline["key"]): Outline =>
      outlineOf(each, inner, { key, count: each.doc_count as number });
    if (typeof response.doc_count === "number" && !response.buckets)
      outline.groups.push({ name, buckets: [below(response, name)], others: 0 });
    else if (!response.buckets) outline.metrics.push(...valuesOf(name, response));
    else {
      const buckets = Object.entries(response.buckets as Record<string, Json>).map(([label, each]) =>
        below(each, keyOf(each, label)),
      );
      if (response.other) buckets.push(below(response.other as Json, "(other)"));
      outline.groups.push({ name, buckets, others: response.other ? 0 : Number(response.sum_other_doc_count ?? 0) });
    }
  }
  return outline;
}
