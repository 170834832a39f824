/** The id of a row that belongs to no bucket. */
export const NONE: u32 = 0xffffffff;

/** Column encodings are the width in bytes, negated for floating point. */
export const FLOAT32: i32 = -4;
export const FLOAT64: i32 = -8;

export function get<T>(array: usize, index: u32): T {
  return load<T>(array + index * sizeof<T>());
}

export function set<T>(array: usize, index: u32, value: T): void {
  store<T>(array + index * sizeof<T>(), value);
}

/** An entry of an array of 1, 2 or 4 bytes each. */
export function getUnsigned(array: usize, width: u32, index: u32): u32 {
  return load<u32>(array + index * width) & (u32.MAX_VALUE >> (32 - width * 8));
}

/** Four unsigned values of 1, 2 or 4 bytes, in 32-bit lanes. */
export function loadFour<T>(at: usize): v128 {
  if (sizeof<T>() === 1) return i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(v128.load32_zero(at)));
  if (sizeof<T>() === 2) return v128.load16x4_u(at);
  return v128.load(at);
}

export function bitAt(bits: usize, index: u32): u32 {
  return (get<u32>(bits, index >> 5) >> (index & 31)) & 1;
}

export function setBit(bits: usize, index: u32): void {
  set<u32>(bits, index >> 5, get<u32>(bits, index >> 5) | (1 << (index & 31)));
}

/** An integer that orders as the double does, with -0 before 0. */
export function sortable(value: f64): i64 {
  const bits = reinterpret<i64>(value);
  return bits ^ ((bits >> 63) >>> 1);
}

/** Where row `from + index` of a partial goes: through `map`, or else to `index` itself. */
export function target(map: usize, index: u32): u32 {
  return map ? get<u32>(map, index) : index;
}

/** How many of the ascending `values` are at most `value`. It has no branch to mispredict. */
export function countAtMost<T>(values: usize, count: u32, value: T): u32 {
  if (count === 0) return 0;
  let low: u32 = 0;
  for (let rest = count; rest > 1; ) {
    const half = rest >> 1;
    low += half & -u32(get<T>(values, low + half - 1) <= value);
    rest -= half;
  }
  return low + u32(get<T>(values, low) <= value);
}

/** A pivot position in [low, high) that sorted or patterned input cannot make bad. */
export function pivotBetween(low: u32, high: u32): u32 {
  let mixed = (low * 0x9e3779b1 + high) * 0x85ebca6b;
  mixed = (mixed ^ (mixed >> 15)) * 0xc2b2ae35;
  return low + u32((u64(mixed) * u64(high - low)) >> 32);
}

/**
 * The rows in each of four streams, as a multiple of `step`. A processor fetches ahead within a page only, so a loop
 * that takes turns among four stretches of a column waits less for memory than one that reads it in order.
 */
export function streamRows(count: u32, step: u32): u32 {
  return (count >> 2) & ~(step - 1);
}

/** Which of `count` pieces to take at each turn, to read them in four streams. */
export function inStreams(turn: u32, count: u32): u32 {
  return select<u32>((turn & 3) * (count >> 2) + (turn >> 2), turn, turn < (count & ~3));
}
