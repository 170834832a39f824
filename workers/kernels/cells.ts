// A bucket's cell holds one double for each of its parts, in the order of these flags. See src/collect/metrics/statistics.ts.
export const SUM: u32 = 1;
export const SUM_ERROR: u32 = 2;
export const COUNT: u32 = 4;
export const MIN: u32 = 8;
export const MAX: u32 = 16;
export const SQUARES: u32 = 32;
export const SQUARES_ERROR: u32 = 64;

export function offsetOf(parts: u32, part: u32): u32 {
  return popcnt(parts & (part - 1)) * 8;
}

export function increase(at: usize, amount: f64): void {
  store<f64>(at, load<f64>(at) + amount);
}

/** Knuth's two-sum: the double after the sum gathers exactly what each addition rounds away. */
export function addCompensated(at: usize, value: f64): void {
  const before = load<f64>(at);
  const sum = before + value;
  const taken = sum - before;
  store<f64>(at, sum);
  store<f64>(at, load<f64>(at, 8) + (before - (sum - taken) + (value - taken)), 8);
}

// The comparison is rarely true, and is cheaper than the minimum itself, which has to tell -0 from 0.
export function lower(at: usize, value: f64): void {
  if (value <= load<f64>(at)) store<f64>(at, min(value, load<f64>(at)));
}

export function raise(at: usize, value: f64): void {
  if (value >= load<f64>(at)) store<f64>(at, max(value, load<f64>(at)));
}
