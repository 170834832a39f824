import fc from "fast-check";
import {
  type Arbitrary,
  between,
  either,
  forOneOf,
  type Json,
  merged,
  options,
  pick,
  several,
  sometimes,
} from "./choices.js";
import { type FieldSpec, ofKind } from "./fields.js";
import { sourceOf } from "./metrics.js";
import { REGEXPS } from "./queries.js";

const hint = sometimes(pick(["map", "global_ordinals"]));
const collectMode = sometimes(pick(["depth_first", "breadth_first"]));
const smallSize = either<number | undefined>(between(1, 4), sometimes(between(5, 12), 1));

export const PAGING: Json = {
  from: sometimes(pick([1, 2, 0, 5, 700]), 1),
  total_buckets: sometimes(pick([true, true, false]), 1),
  other_bucket: sometimes(pick([true, true, false]), 1),
};

function termFilter(spec: FieldSpec): Arbitrary<Json | undefined> {
  const list = several(pick(spec.fills), 0, 5);
  const terms = spec.kind === "keyword" ? either<unknown>(list, pick(REGEXPS)) : list;
  const partition = fc
    .tuple(fc.nat(9), between(1, 4))
    .map(([draw, count]) => ({ partition: draw % count, num_partitions: count }));
  // Which 64 bits of an unsigned long are hashed is not specified.
  const partitions = spec.mapping?.type === "unsigned_long" ? [] : [options({ include: partition })];
  const lists = [options({ include: terms }), options({ exclude: terms }), options({ include: terms, exclude: terms })];
  return sometimes(either(...lists, ...partitions), 2);
}

/** Keywords come up as often as all the other fields together. */
const forTermField = (fields: FieldSpec[], generate: (spec: FieldSpec) => Arbitrary): Arbitrary =>
  either(forOneOf(ofKind(fields, "keyword"), generate), forOneOf(fields, generate), forOneOf(fields, generate));

export function terms(fields: FieldSpec[], more: Json = {}): Arbitrary {
  return forTermField(fields, (spec) => {
    const settings = options({
      ...sourceOf(spec),
      size: smallSize,
      min_doc_count: sometimes(pick([0, 0, 2, 5])),
      shard_size: sometimes(pick([1, 100]), 9),
      collect_mode: collectMode,
      execution_hint: hint,
      ...more,
    });
    return options({ terms: merged(settings, termFilter(spec)) });
  });
}

export function multiTerms(fields: FieldSpec[], more: Json = {}): Arbitrary {
  const source = forTermField(fields, (spec) => options(sourceOf(spec)));
  const settings = { size: smallSize, min_doc_count: sometimes(between(1, 3)), collect_mode: collectMode, ...more };
  return options({ multi_terms: options({ terms: several(source, 2, 3), ...settings }) });
}

const discrete = (fields: FieldSpec[]): FieldSpec[] => fields.filter((spec) => spec.kind !== "float");

export function rareTerms(fields: FieldSpec[]): Arbitrary {
  return forTermField(discrete(fields), (spec) => {
    const settings = options({ ...sourceOf(spec), max_doc_count: sometimes(pick([2, 10, 100]), 1) });
    return options({ rare_terms: merged(settings, termFilter(spec)) });
  });
}

function heuristic(background_is_superset: unknown): Arbitrary<Json | undefined> {
  const table = options({ background_is_superset, include_negatives: sometimes(fc.boolean(), 1) });
  return either<Json | undefined>(
    pick([undefined, { jlh: {} }, { percentage: {} }]),
    options({ chi_square: table }),
    options({ mutual_information: table }),
    options({ gnd: options({ background_is_superset }) }),
  );
}

/**
 * With `refusable`, the background may fail to be the superset that the heuristic assumes. Every term then counts,
 * so that the outcome does not depend on whether an engine scores the terms that it would drop.
 */
export function significantTerms(fields: FieldSpec[], query: Arbitrary, refusable = false): Arbitrary {
  return forTermField(discrete(fields), (spec) => {
    const common = { field: spec.name, size: smallSize, execution_hint: hint };
    const counted = options({ ...common, min_doc_count: refusable ? 1 : sometimes(between(1, 5), 1) });
    const ownBackground = options({ ...sourceOf(spec), background_filter: sometimes(query, 1) });
    const scoring = refusable
      ? merged(ownBackground, heuristic(sometimes(pick([true]))))
      : either(merged(heuristic(sometimes(fc.boolean()))), merged(ownBackground, heuristic(false)));
    return options({ significant_terms: merged(counted, scoring, termFilter(spec)) });
  });
}
