import * as v from "valibot";
import { illegalArgument } from "../../errors.js";
import { check, choice, inside, integer, isObject, onlyEntry, options } from "../../schema.js";
import { compareText } from "../bucket/keyed.js";
import type { Bucket, Definition } from "../definition.js";
import { checkParent, gapPolicy, type ReadValue, valueAt } from "./paths.js";
import type { Pipeline } from "./pipeline.js";

const schema = options({
  sort: v.optional(v.unknown(), []),
  from: v.optional(integer(0), 0),
  size: v.optional(integer(1)),
  gap_policy: gapPolicy,
});
const direction = options({ order: v.optional(choice(["asc", "desc"]), "asc") });

function compareValues(left: unknown, right: unknown): number {
  if (typeof left === "string" && typeof right === "string") return compareText(left, right);
  if (typeof left !== "object" || typeof right !== "object" || !left || !right)
    return Number(left) - Number(right) || 0;
  const others = Object.values(right);
  return Object.values(left).reduce((order: number, part, i) => order || compareValues(part, others[i]), 0);
}

export const bucketSort: Definition = (body, context): Pipeline => {
  const given = check(schema, body, context.place);
  checkParent(context, "several buckets");
  const criteria = [given.sort].flat().map((entry, i) => {
    const place = inside(inside(context.place, "sort"), i);
    const [path, how] = typeof entry === "string" ? [entry, {}] : onlyEntry(entry, place, "path");
    return {
      path,
      sign: check(direction, isObject(how) ? how : { order: how }, inside(place, path)).order === "desc" ? -1 : 1,
    };
  });
  if (criteria.length === 0 && given.from === 0 && given.size === undefined)
    throw illegalArgument(`${context.place}: give sort, from or size`);
  let readers: (ReadValue | undefined)[] = [];

  // A bucket that lacks every value is dropped, and one that lacks some goes last for those.
  const sorted = (buckets: Bucket[]): Bucket[] =>
    buckets
      .map((bucket) => ({
        bucket,
        values: readers.map((read): unknown => (read ? (read(bucket) ?? NaN) : bucket.key)),
      }))
      .filter(({ values }) => !values.every(Number.isNaN))
      .sort(({ values: left }, { values: right }) =>
        criteria.reduce(
          (order, { sign }, i) =>
            order ||
            Number(Number.isNaN(left[i])) - Number(Number.isNaN(right[i])) ||
            sign * compareValues(left[i], right[i]),
          0,
        ),
      )
      .map(({ bucket }) => bucket);

  return {
    kind: "pipeline",
    link(siblings, reads) {
      readers = criteria.map(({ path }) =>
        path === "_key" ? undefined : valueAt(path, siblings, { policy: given.gap_policy, reads }),
      );
    },
    apply: (buckets) =>
      (criteria.length > 0 ? sorted(buckets) : buckets).slice(given.from, given.from + (given.size ?? Infinity)),
  };
};
