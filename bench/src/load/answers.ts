import type { Response } from "../library.js";

/** Sums of floats depend a little on the order of their documents, which a rewrite changes. */
const TOLERANCE = 1e-9;

/** The part of a response that no rewrite may change. */
export function answerOf({ hits, aggregations }: Response): object {
  return { total: hits.total?.value, aggregations };
}

/** Where and how an answer first differs from the expected one, if it does. */
export function differenceOf(actual: unknown, expected: unknown): string | undefined {
  if (Object.is(actual, expected)) return undefined;
  if (typeof actual === "object" && typeof expected === "object" && actual && expected) {
    const [got, wanted] = [actual, expected] as Record<string, unknown>[];
    // This runs on the event loop that is being measured, so it allocates nothing.
    if (Array.isArray(got) && Array.isArray(wanted)) {
      for (let i = 0; i < Math.max(got.length, wanted.length); i++) {
        const difference = differenceOf(got[i], wanted[i]);
        if (difference) return `.${i}${difference}`;
      }
      return undefined;
    }
    for (const key in wanted) {
      const difference = differenceOf(got[key], wanted[key]);
      if (difference) return `.${key}${difference}`;
    }
    for (const key in got) if (wanted[key] === undefined && got[key] !== undefined) return `.${key} is not expected`;
    return undefined;
  }
  if (typeof actual === "number" && typeof expected === "number") {
    const areCounts = Number.isSafeInteger(actual) && Number.isSafeInteger(expected);
    if (Math.abs(actual - expected) <= (areCounts ? 0 : Math.abs(expected) * TOLERANCE)) return undefined;
  }
  return ` is ${JSON.stringify(actual)?.slice(0, 80)}, not ${JSON.stringify(expected)?.slice(0, 80)}`;
}
