import type { Comparison } from "../measure/comparison.js";
import { geometricMean } from "../measure/timing.js";
import { figure, printTable } from "./format.js";

export function printComparisons(
  title: string,
  [baseline, variant]: [string, string],
  comparisons: Comparison[],
): void {
  printTable(
    `${title}: median ms, checked against a plain count`,
    ["workload", baseline, variant, "second / first"],
    comparisons.map((each) => [
      each.name,
      figure(each.baseline?.medianMs),
      figure(each.variant?.medianMs),
      each.failure ? "FAILED" : figure(each.ratio, "×"),
    ]),
  );
  const ratios = comparisons.flatMap(({ ratio }) => ratio ?? []);
  if (ratios.length > 1) console.log(`Geometric mean: ${figure(geometricMean(ratios), "×")}`);
}
