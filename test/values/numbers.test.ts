import { expect, test } from "vitest";
import { roundToHalf } from "../../src/values/half-float.js";
import { javaDouble, numberFormat } from "../../src/values/number-format.js";

test.each([
  ["0.00", 1.5, "1.50"],
  ["0.00", -0.001, "-0.00"],
  ["0.00", 999.995, "1000.00"],
  ["0.00", 1.005, "1.00"],
  ["0.0", 0.15, "0.1"],
  ["0.0", 0.25, "0.2"],
  ["0.0", 0.05, "0.1"],
  ["0", 0.5, "0"],
  ["0", 3.5, "4"],
  ["0", 1e21, "1000000000000000000000"],
  ["#,##0.0", 1234567.891, "1,234,567.9"],
  ["#,##0", -9223372036854775807n, "-9,223,372,036,854,775,807"],
  ["000", 7, "007"],
  ["#", 0, "0"],
  ["#.##", 0.5, "0.5"],
  ["#.00", 0.5, ".50"],
  ["", 1234.5, "1,234.5"],
  ["Value is ##0.0", -50, "-Value is 50.0"],
  ["0.0%", 0.256, "25.6%"],
  ["0‰", 2n, "2000‰"],
  ["0.###E0", 0.00123456, "1.235E-3"],
  ["0.0E00", 9.99, "1.0E01"],
  ["##0.##E0", 12346, "12.346E3"],
  ["0.0E0", 125n, "1.2E2"],
  ["'#'0 'o''clock'", 3, "#3 o'clock"],
  ["0.0;(0.0)", -2, "(2.0)"],
  ["$0", Number.NaN, "NaN"],
  ["$0", -Infinity, "-$∞"],
])("%j prints %s as %s", (pattern, value, text) => {
  expect(numberFormat(pattern)(value)).toBe(text);
});

test.each(["0.0.0", "0#", "#.#0", "0,", "0E", "0%%", "0'a", ";0", "0;0;0"])("%j is refused", (pattern) => {
  expect(() => numberFormat(pattern)).toThrow(`"${pattern}" is not a valid number format`);
});

test("doubles print as in Java", () => {
  const values = [1, 0, -0, 1.5, 9999999, 1e7, 1.25e10, 0.001, -0.0001, Infinity, Number.NaN];
  expect(values.map(javaDouble).join(" ")).toBe("1.0 0.0 -0.0 1.5 9999999.0 1.0E7 1.25E10 0.001 -1.0E-4 Infinity NaN");
});

test("half floats round to even, through a float", () => {
  const values = [0.1, 2049, 2051, 2049.0000001, 65519, 65520, 2 ** -24, -(2 ** -26)];
  expect(values.map(roundToHalf)).toEqual([0.0999755859375, 2048, 2052, 2048, 65504, Infinity, 2 ** -24, -0]);
});
