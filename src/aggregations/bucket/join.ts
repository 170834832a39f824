import type { MetricResult } from "../../collect/results.js";
import type { TermKeys } from "../../collect/specs.js";
import { illegalArgument } from "../../errors.js";
import type { Field } from "../../mapping/field.js";
import { idsOf, parentOf } from "../../mapping/relations.js";
import { type Filter, NONE } from "../../query/filter.js";
import { ofRelations } from "../../query/relations.js";
import { check, options, text } from "../../schema.js";
import { ROOT_SPACE } from "../../segment/chunk.js";
import { singleBucket } from "../arrange.js";
import type { Aggregation, BucketPlan, Definition, MetricPlan, Resources } from "../definition.js";
import { namedValues } from "../metric/moments-plan.js";

/** The metric that lists the ids which the documents in a set have, bucket by bucket. */
export function linksPlan(ids: () => TermKeys, set: number | undefined, owner: number): MetricPlan {
  const spec: MetricPlan["spec"] = () => ({ kind: "links", ids: ids(), set, owner });
  return { ...namedValues([]), spec, render: () => ({}) };
}

/**
 * One bucket for each parent bucket, with the documents that share an id with those of them that match `from`.
 * The aggregation must have the other side of the join as its own set.
 */
export function joinPlan(
  { resources, self }: { resources: Resources; self: Aggregation },
  field: Field,
  from: Filter,
): BucketPlan {
  const ordinals = resources.ordinals(field, { everywhere: true });
  const ids = (): TermKeys => ({
    kind: "terms",
    column: field.column,
    map: ordinals.index,
    size: ordinals.get().map.valueCount,
  });
  const plan = linksPlan(ids, resources.docSet(from, { space: ROOT_SPACE, everywhere: true }), resources.hits.owner);
  const links: Aggregation = { ...self, plan, role: "hidden", docSet: undefined, children: [], pipelines: [] };
  let bucketCount = 0;
  const { valueCount, termCount } = resources.stats(field);
  const single = singleBucket(
    { resources, self },
    {
      fanOut: Math.max(1, valueCount / Math.max(1, termCount)),
      spec: () => ({
        kind: "linked",
        size: 1,
        ids: ids(),
        pages: (links.result as MetricResult).links ?? [],
        bucketCount,
      }),
    },
  );
  return {
    ...single,
    needs({ docCounts }) {
      bucketCount = docCounts.length;
      return [links];
    },
  };
}

const schema = options({ type: text });

function joining(upwards: boolean): Definition {
  return (body, context) => {
    const { resources, place, space } = context;
    const { type } = check(schema, body, place);
    if (space !== ROOT_SPACE)
      throw illegalArgument(`${place}: nested objects have no relations; go up with reverse_nested first`);
    resources.mappings.checkLinks(place);
    const { join } = resources.mappings;
    const parent = join && parentOf(join.definition, type);
    if (!join || parent === undefined) {
      const sets = [context.docSet(NONE)];
      return singleBucket(context, { fanOut: 0, spec: () => ({ kind: "sets", size: 1, sets }) });
    }
    const [from, to] = (upwards ? [type, parent] : [parent, type]).map((name) => ofRelations(join, [name]));
    context.children({ docSet: resources.docSet(to, { space, everywhere: true }) });
    return joinPlan(context, idsOf(join, parent), from);
  };
}

export const children: Definition = joining(false);
export const parent: Definition = joining(true);
