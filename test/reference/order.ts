import type { Bucket } from "./bucket.js";
import { comparePlain, compareValues, listOf, Refusal } from "./values.js";

export type Order = Record<string, string> | Record<string, string>[];

/** The number at a path such as `a>b.max` or `p[99.9]`, or undefined where a pipeline left none. */
export function valueAt(bucket: Bucket, path: string): number | undefined {
  if (path === "_count") return bucket.count;
  if (path === "_key") return Number(bucket.heading.key?.[0]);
  const [step, ...rest] = path.split(">");
  const [, name, metric] = /^(.*)\[(.*)\]$/.exec(step) ?? /^(.*)\.(.*)$/.exec(step) ?? [step, step];
  const result = bucket.child(rest.length > 0 ? step : name);
  if (result?.bucket) return valueAt(result.bucket, rest.join(">") || "_count");
  if (result && (!result.metric || rest.length > 0)) throw new Refusal(`no number at ${path}`);
  return result?.metric?.(metric);
}

export function compareKeys(a: Bucket, b: Bucket): number {
  const others = b.heading.key ?? [];
  return a.heading.key?.reduce<number>((order, part, at) => order || compareValues(part, others[at]), 0) ?? 0;
}

/** NaN goes last in both directions. */
export function compareBy(path: string, direction: string): (a: Bucket, b: Bucket) => number {
  const sign = direction.toLowerCase() === "desc" ? -1 : 1;
  if (path === "_key") return (a, b) => sign * compareKeys(a, b);
  return (a, b) => {
    const [x, y] = [valueAt(a, path) ?? Number.NaN, valueAt(b, path) ?? Number.NaN];
    return Number(Number.isNaN(x)) - Number(Number.isNaN(y)) || sign * comparePlain(x, y);
  };
}

export function sorted(buckets: Bucket[], order: Order): Bucket[] {
  const criteria = [...listOf(order), { _key: "asc" }].map((criterion) => {
    const [path, direction] = Object.entries(criterion).at(-1) as [string, string];
    return compareBy(path, direction);
  });
  return buckets.toSorted((a, b) => criteria.reduce((found, compare) => found || compare(a, b), 0));
}
