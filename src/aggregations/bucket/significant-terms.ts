import * as v from "valibot";
import type { Heuristic } from "../../collect/heuristics.js";
import type { Background } from "../../collect/significance.js";
import type { KeySpec, TermKeys } from "../../collect/specs.js";
import { at, illegalArgument } from "../../errors.js";
import { sumAll } from "../../memory/arrays.js";
import { ALL } from "../../query/filter.js";
import { check, flag, inside, integer, options } from "../../schema.js";
import type { BucketPlan, Definition, Parents } from "../definition.js";
import { byKeys } from "../order.js";
import { fieldOptions, wrongType } from "../sources/field-options.js";
import { includeExcludeOptions } from "../sources/include-exclude.js";
import { keyedBucket, valueSource } from "../sources/value-source.js";
import { sizeOptions } from "./ranked.js";

const superset = { background_is_superset: v.optional(flag) };
const contingency = v.optional(options({ ...superset, include_negatives: v.optional(flag) }));

const heuristics = {
  jlh: v.optional(options({})),
  percentage: v.optional(options({})),
  chi_square: contingency,
  mutual_information: contingency,
  gnd: v.optional(options(superset)),
};

const schema = options({
  ...fieldOptions,
  ...includeExcludeOptions,
  ...sizeOptions,
  ...heuristics,
  min_doc_count: v.optional(integer(0), 3),
  background_filter: v.optional(v.unknown()),
});

/** Looking a term up in one dictionary costs about as much as adding up this many stored counts. */
const COUNTS_PER_LOOKUP = 64;

function heuristicOf(
  given: Partial<Record<Heuristic["name"], { background_is_superset?: boolean; include_negatives?: boolean }>>,
): Heuristic {
  const [name = "jlh", other] = (Object.keys(heuristics) as Heuristic["name"][]).filter((known) => given[known]);
  if (other) throw illegalArgument(`give one heuristic, not both ${name} and ${other}`);
  return {
    name,
    backgroundIsSuperset: given[name]?.background_is_superset ?? true,
    includeNegatives: given[name]?.include_negatives ?? false,
  };
}

/** The same keys, without `missing`, which has no documents in the background, and without the tests, which take time. */
function plainKeys(keys: KeySpec): KeySpec {
  if (keys.kind === "numbers") return { ...keys, missing: undefined, include: undefined, exclude: undefined };
  const { missing } = keys as TermKeys;
  return {
    ...(keys as TermKeys),
    missing: missing?.gap ? { ...missing, never: true } : undefined,
    include: undefined,
    exclude: undefined,
  };
}

export const significantTerms: Definition = (body, context) => {
  const { place, resources, space } = context;
  const given = check(schema, body, place);
  const heuristic = at(place, () => heuristicOf(given));
  const source = valueSource(context, { ...given, everywhere: true });
  if (source.kind === "d") at(place, () => wrongType(source.field, context, "whole values"));
  const filter =
    given.background_filter === undefined
      ? ALL
      : context.filter(given.background_filter, inside(place, "background_filter"));
  const docSet = resources.docSet(filter, { space, everywhere: true });
  let subsetSizes: Parents["docCounts"] = new Float64Array(0);

  const hasFewHits = (parents: Parents): boolean => {
    const lookups = sumAll(parents.docCounts) * source.fanOut * resources.segmentCount;
    const storedCountsHold = source.field.storage === "terms" && filter.kind === "all" && !resources.hasDeletes;
    return storedCountsHold && lookups * COUNTS_PER_LOOKUP <= resources.stats(source.field).termCount;
  };

  const plan: BucketPlan = {
    kind: "buckets",
    typedKey: `sig${source.kind}terms`,
    sources: [source],
    needs(parents) {
      subsetSizes = parents.docCounts;
      return hasFewHits(parents) ? [] : [counted];
    },
    selection() {
      const background: Background = counted.collected
        ? { from: "partials", ...counted.collected }
        : { from: "dictionaries", keys: source.spec() as TermKeys };
      return {
        order: [{ by: "score", descending: true }, ...byKeys(1)],
        limit: given.size,
        minCount: given.min_doc_count,
        significance: { heuristic, background, backgroundSize: resources.docCount(docSet), subsetSizes, place },
      };
    },
    bucket: ({ keys, counts, extras }, row) =>
      Object.assign(keyedBucket(source, keys[0][row], counts[row]), {
        score: extras[0][row],
        bg_count: extras[1][row],
      }),
    wrap: (buckets, _rows, parent) => ({
      doc_count: subsetSizes[parent],
      bg_count: resources.docCount(docSet),
      buckets,
    }),
  };
  const sources = [{ fanOut: source.fanOut, spec: () => plainKeys(source.spec()) }];
  const counted = context.helper(
    { ...plan, sources, needs: undefined, selection: undefined },
    { role: "background", docSet },
  );
  return plan;
};
