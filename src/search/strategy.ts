import type { CollectorSpec } from "../collect/specs.js";

/** How a spec collects, in the words of `profile`. */
export function strategyOf(spec: CollectorSpec, { wholeSegments }: { wholeSegments: boolean }): string {
  if (spec.kind === "distinct") return spec.level.hashed ? "hashed" : "bitsets";
  if (spec.kind === "moments") return spec.exact ? "exact" : "compensated";
  if (spec.kind !== "buckets") return spec.kind;
  if (spec.storedCounts && wholeSegments) return "stored counts";
  return spec.levels.some(({ hashed }) => hashed) ? "hashed" : "dense";
}
