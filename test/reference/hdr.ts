// An HDR histogram counts integers. Those below `size` each have a slot, and each further bit doubles a slot's width.
// Doubles are counted in the unit that puts the least one above 0 into the upper half of those first slots.
import { Refusal } from "./values.js";

export interface HdrOptions {
  number_of_significant_value_digits?: number;
}

export interface Quantiles {
  percentile(percent: number): number;
  rank(value: number): number;
}

export function hdrHistogram(
  sorted: number[],
  { number_of_significant_value_digits: digits = 3 }: HdrOptions,
): Quantiles {
  if (sorted[0] < 0) throw new Refusal("an HDR histogram holds no negative value");
  let size = 2;
  while (size < 2 * 10 ** digits) size *= 2;
  const least = sorted.find((value) => value > 0) ?? 1;
  let unit = 1;
  while (least / unit >= size) unit *= 2;
  while (least / unit < size / 2) unit /= 2;

  const slotOf = (value: number): { low: number; high: number } => {
    const whole = Math.floor(value / unit);
    let width = 1;
    while (whole >= size * width) width *= 2;
    const low = whole - (whole % width);
    return { low: low * unit, high: (low + width - 1) * unit };
  };
  return {
    percentile(percent) {
      if (sorted.length === 0) return Number.NaN;
      const slot = slotOf(sorted[Math.max(1, Math.round((percent / 100) * sorted.length)) - 1]);
      return percent === 0 ? slot.low : slot.high;
    },
    rank: (value) => (100 * sorted.filter((held) => slotOf(held).low <= slotOf(value).low).length) / sorted.length,
  };
}
