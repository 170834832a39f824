import { inspect } from "node:util";

/** `derived` suits values that subtract nearly equal numbers, such as variances and interpolations. */
export type Precision = "sums" | "derived";

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === "object" && value !== null;

function agree(actual: number, expected: number, path: string, precision: Precision): boolean {
  if (actual === expected) return true;
  const isKey = /\.(after_)?key(\.|$)/.test(path);
  if (isKey || (Number.isSafeInteger(actual) && Number.isSafeInteger(expected))) return false;
  const loose = precision === "derived" || path.endsWith(".score");
  return Math.abs(actual - expected) <= (loose ? 1e-9 * Math.max(1, Math.abs(expected)) : 1e-12 * Math.abs(expected));
}

/** Describes the first place where two responses differ. Keys and integers must be equal, and other numbers close. */
export function firstDifference(
  actual: unknown,
  expected: unknown,
  precision: Precision,
  path = "",
): string | undefined {
  const here = (): string => {
    const shown = (value: unknown): string => inspect(value, { depth: 3, maxArrayLength: 12, breakLength: 160 });
    return `at ${path.slice(1)}\n  engine:    ${shown(actual)}\n  reference: ${shown(expected)}`;
  };
  if (typeof actual === "number" && typeof expected === "number") {
    return agree(actual, expected, path, precision) ? undefined : here();
  }
  if (!isObject(actual) || !isObject(expected)) return actual === expected ? undefined : here();
  const names = Object.keys(expected);
  const sameShape =
    Array.isArray(actual) === Array.isArray(expected) &&
    Object.keys(actual).length === names.length &&
    names.every((name) => Object.hasOwn(actual, name));
  if (!sameShape) return here();
  for (const name of names) {
    const difference = firstDifference(actual[name], expected[name], precision, `${path}.${name}`);
    if (difference) return difference;
  }
  return undefined;
}
