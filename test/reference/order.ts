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
function compareNumbers(x: number, y: number, sign: number): number {
  return Number(Number.isNaN(x)) - Number(Number.isNaN(y)) || sign * comparePlain(x, y);
}

/** Sorts stably by each criterion, from the last to the first. */
export function sorted(buckets: Bucket[], order: Order): Bucket[] {
  return listOf(order).reduceRight((ordered, criterion) => {
    const [path, direction] = Object.entries(criterion).at(-1) as [string, string];
    const sign = direction.toLowerCase() === "desc" ? -1 : 1;
    if (path === "_key") return ordered.sort((a, b) => sign * compareKeys(a, b));
    return ordered
      .map((bucket) => ({ bucket, value: valueAt(bucket, path) ?? Number.NaN }))
      .sort((a, b) => compareNumbers(a.value, b.value, sign))
      .map(({ bucket }) => bucket);
  }, buckets.toSorted(compareKeys));
}
