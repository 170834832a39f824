import { expect, test } from "vitest";
import { firstDifference } from "./difference.js";

test("rounding noise passes", () => {
  expect(firstDifference({ value: 0.1 + 0.2 }, { value: 0.3 }, "sums")).toBeUndefined();
  expect(firstDifference({ value: 1e-15 }, { value: 0 }, "derived")).toBeUndefined();
});

test.each([
  [{ value: 0.30000000001 }, { value: 0.3 }],
  [{ value: 1e15 + 1 }, { value: 1e15 }],
  [{ value: Number.NaN }, { value: 1 }],
  [{ value: Number.NaN }, { value: null }],
  [{ key: 0.1 + 0.2 }, { key: 0.3 }],
  [{ key: "1" }, { key: 1 }],
  [{ key: 1, key_as_string: undefined }, { key: 1 }],
  [{ buckets: [1] }, { buckets: [1, 2] }],
  [{ buckets: {} }, { buckets: [] }],
])("%o differs from %o", (actual, expected) => {
  expect(firstDifference({ a: actual }, { a: expected }, "sums")).toMatch(/^at a/);
});
