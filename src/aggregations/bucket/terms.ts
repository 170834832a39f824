import * as v from "valibot";
import type { BucketRows } from "../../collect/results.js";
import type { KeySpec } from "../../collect/specs.js";
import { sumAll } from "../../memory/arrays.js";
import { ALL } from "../../query/filter.js";
import { check, integer, options } from "../../schema.js";
import type { Aggregation, AggregationContext, BucketPlan, Definition } from "../definition.js";
import { byKeys } from "../order.js";
import { fieldOptions } from "../sources/field-options.js";
import { includeExcludeOptions } from "../sources/include-exclude.js";
import { keyedBucket, type ValueSource, valueSource } from "../sources/value-source.js";
import { rankedPlan, rankingOptions } from "./ranked.js";

const schema = options({
  ...fieldOptions,
  ...includeExcludeOptions,
  ...rankingOptions,
  min_doc_count: v.optional(integer(0), 1),
});

/**
 * With `min_doc_count: 0` every term of the index is a candidate, which takes a scan of them all. A helper finds the
 * first of them in key order: enough to leave `limit` over for any parent, after those that it has documents for.
 */
function withEmptyBuckets(
  plan: ReturnType<typeof rankedPlan>,
  source: ValueSource,
  context: AggregationContext,
): BucketPlan {
  const { order, limit } = plan.selection();
  const [first] = order;
  const emptyRankLast = first.by === "key" || (first.by === "count" && first.descending);
  const docSet = context.resources.docSet(ALL, { space: context.space, everywhere: true });
  const spec = (): KeySpec => {
    const keys = source.spec();
    return keys.kind === "terms" && keys.missing ? { ...keys, missing: { ...keys.missing, always: true } } : keys;
  };
  let helper: Aggregation | undefined;
  let padding: Uint8Array | undefined;
  const allTerms = (): BucketRows => helper?.result as BucketRows;
  return {
    ...plan,
    needs(parents) {
      padding = parents.padding;
      const spare = emptyRankLast ? limit : sumAll(parents.docCounts) > 0 ? Infinity : 0;
      const selection = { order: byKeys(1, order[order.length - 1].descending), limit: limit + spare };
      helper ??= context.helper(
        { ...plan, sources: [{ ...source, spec }], selection: () => selection, arrange: undefined, orderedBy: [] },
        { role: "hidden", docSet },
      );
      return [helper];
    },
    selection: () => ({ ...plan.selection(), zeros: { keys: allTerms().keys[0], except: padding } }),
    arrange(rows) {
      const totals = rows.totals.map((total, i) => (i % 2 === 0 || padding?.[i >>> 1] ? total : allTerms().totals[1]));
      return plan.arrange?.({ ...rows, totals }) ?? rows;
    },
  };
}

export const terms: Definition = (body, context) => {
  const given = check(schema, body, context.place);
  const source = valueSource(context, { ...given, hint: given.execution_hint, everywhere: given.min_doc_count === 0 });
  const plan = rankedPlan(context, given, {
    sources: [source],
    hasMissing: [given.missing != null],
    bucket: ({ keys, counts }, row) => keyedBucket(source, keys[0][row], counts[row]),
  });
  plan.typedKey = `${source.kind}terms`;
  return given.min_doc_count === 0 ? withEmptyBuckets(plan, source, context) : plan;
};
