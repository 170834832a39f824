import type { CollectorSpec, KeySpec, MomentsSpec } from "../specs.js";

/** All that some aggregations read of a document. */
export interface Needs {
  keys: KeySpec[];
  metrics: MomentsSpec[];
}

const SUMMARISED_KEYS: readonly KeySpec["kind"][] = ["terms", "numbers", "pieces", "intervals", "sets", "one"];

/** Undefined if one of them has to see the documents themselves. */
export function needsOf(spec: CollectorSpec): Needs | undefined {
  const needs: Needs = { keys: [], metrics: [] };
  const add = (each: CollectorSpec | null): boolean => {
    if (each === null) return true;
    if (each.kind === "moments") return needs.metrics.push(each) > 0;
    if (each.kind === "distinct") return needs.keys.push(each.level.keys) > 0;
    if (each.kind !== "buckets" || each.weighted) return false;
    needs.keys.push(...each.levels.map(({ keys }) => keys));
    return each.children.every(add);
  };
  return add(spec) && needs.keys.every(({ kind }) => SUMMARISED_KEYS.includes(kind)) ? needs : undefined;
}
