// The parts of one cell of moments, gathered in vectors over many values.
import { addCompensated, increase, lower, MAX, MIN, offsetOf, raise } from "./cells";

function roundedAway(sums: v128, two: v128): v128 {
  const next = f64x2.add(sums, two);
  const taken = f64x2.sub(next, sums);
  return f64x2.add(f64x2.sub(sums, f64x2.sub(next, taken)), f64x2.sub(two, taken));
}

/** For a multiple of 4 values. A vector comparison does not tell -0 from 0, but the values' signs do. */
export function addExtremesToOne(cell: usize, parts: u32, values: usize, count: u32): void {
  let lows = v128.load(values);
  let highs = lows;
  let anySigns = lows;
  let allSigns = lows;
  for (let at = values, end = values + count * 8; at < end; at += 32) {
    const front = v128.load(at);
    const back = v128.load(at, 16);
    lows = f64x2.pmin(lows, f64x2.pmin(front, back));
    highs = f64x2.pmax(highs, f64x2.pmax(front, back));
    anySigns = v128.or(anySigns, v128.or(front, back));
    allSigns = v128.and(allSigns, v128.and(front, back));
  }
  const low = min(f64x2.extract_lane(lows, 0), f64x2.extract_lane(lows, 1));
  const high = max(f64x2.extract_lane(highs, 0), f64x2.extract_lane(highs, 1));
  if (parts & MIN) lower(cell + offsetOf(parts, MIN), copysign(low, i64x2.bitmask(anySigns) !== 0 ? -1.0 : 1.0));
  if (parts & MAX) raise(cell + offsetOf(parts, MAX), copysign(high, i64x2.bitmask(allSigns) === 3 ? -1.0 : 1.0));
}

/** For a multiple of 2 values. */
export function addSquaresToOne(at: usize, values: usize, count: u32): void {
  const splitter = f64x2.splat(134217729);
  let sums = f64x2.splat(0);
  let errors = sums;
  for (let i: u32 = 0; i < count; i += 2) {
    const two = v128.load(values + i * 8);
    const squares = f64x2.mul(two, two);
    const scaled = f64x2.mul(two, splitter);
    const high = f64x2.sub(scaled, f64x2.sub(scaled, two));
    const low = f64x2.sub(two, high);
    const nearly = f64x2.add(f64x2.sub(f64x2.mul(high, high), squares), f64x2.mul(f64x2.add(high, high), low));
    const error = f64x2.add(nearly, f64x2.mul(low, low));
    errors = f64x2.add(errors, f64x2.add(error, inline.always(roundedAway(sums, squares))));
    sums = f64x2.add(sums, squares);
  }
  addCompensated(at, f64x2.extract_lane(sums, 0));
  addCompensated(at, f64x2.extract_lane(sums, 1));
  increase(at + 8, f64x2.extract_lane(errors, 0) + f64x2.extract_lane(errors, 1));
}

/** For a multiple of 8 values, in four streams. Without `isCompensated` no addition may round. */
export function addSumToOne(cell: usize, isCompensated: bool, values: usize, count: u32): void {
  const part = count * 2;
  let first = f64x2.splat(0);
  let second = first;
  let third = first;
  let fourth = first;
  let errors = first;
  for (let at = values, end = values + part; at < end; at += 16) {
    const a = v128.load(at);
    const b = v128.load(at + part);
    const c = v128.load(at + part * 2);
    const d = v128.load(at + part * 3);
    if (isCompensated) {
      const front = f64x2.add(inline.always(roundedAway(first, a)), inline.always(roundedAway(second, b)));
      const back = f64x2.add(inline.always(roundedAway(third, c)), inline.always(roundedAway(fourth, d)));
      errors = f64x2.add(errors, f64x2.add(front, back));
    }
    first = f64x2.add(first, a);
    second = f64x2.add(second, b);
    third = f64x2.add(third, c);
    fourth = f64x2.add(fourth, d);
  }
  const fronts = f64x2.add(first, second);
  const backs = f64x2.add(third, fourth);
  const sums = f64x2.add(fronts, backs);
  if (!isCompensated) {
    increase(cell, f64x2.extract_lane(sums, 0) + f64x2.extract_lane(sums, 1));
    return;
  }
  errors = f64x2.add(errors, f64x2.add(roundedAway(first, second), roundedAway(third, fourth)));
  errors = f64x2.add(errors, roundedAway(fronts, backs));
  addCompensated(cell, f64x2.extract_lane(sums, 0));
  addCompensated(cell, f64x2.extract_lane(sums, 1));
  increase(cell + 8, f64x2.extract_lane(errors, 0) + f64x2.extract_lane(errors, 1));
}
