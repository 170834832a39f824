import { countAtMost, get, inStreams, set, sortable } from "./shared";

/**
 * The bucket index of each value: firsts[p] + floor((value - origins[p]) / steps[p]), for the last piece p that starts
 * at or before it. `pieces` is the four arrays starts, origins, steps and firsts, each of `length` doubles.
 * With `spans`, the values of parent b use only the pieces spans[b] .. spans[b + 1].
 */
export function pieceIndexes(
  values: usize,
  count: u32,
  pieces: usize,
  length: u32,
  spans: usize,
  parents: usize,
  wide: bool,
  out: usize,
): void {
  if (length === 1 && !wide) {
    onePiece(values, count, pieces, out);
    return;
  }
  const stride = length * 8;
  let parent: u32 = 0;
  let start: f64 = Infinity;
  let end: f64 = Infinity;
  let piece = pieces;
  for (let i: u32 = 0; i < count; i++) {
    const value = get<f64>(values, i);
    const owner = spans && parents ? get<u32>(parents, i) : 0;
    if (value < start || value >= end || owner !== parent) {
      parent = owner;
      const low = spans ? get<u32>(spans, parent) : 0;
      const high = spans ? get<u32>(spans, parent + 1) : length;
      const found = low + max(countAtMost<f64>(pieces + low * 8, high - low, value), 1) - 1;
      piece = pieces + found * 8;
      start = load<f64>(piece);
      end = found + 1 < high ? load<f64>(piece, 8) : Infinity;
    }
    const steps = floor((value - load<f64>(piece + stride)) / load<f64>(piece + stride * 2));
    const index = load<f64>(piece + stride * 3) + steps;
    if (wide) set<i64>(out, i, sortable(index + 0));
    else set<u32>(out, i, u32(i32(index)));
  }
}

function onePiece(values: usize, count: u32, piece: usize, out: usize): void {
  const origin = v128.load64_splat(piece, 8);
  const step = v128.load64_splat(piece, 16);
  const first = v128.load64_splat(piece, 24);
  // Adding 2^52 leaves a small whole number in the low half of the double.
  const magic = f64x2.splat(4503599627370496);
  for (let i: u32 = 0; i < count; i += 4) {
    const front = f64x2.add(f64x2.floor(f64x2.div(f64x2.sub(v128.load(values + i * 8), origin), step)), first);
    const back = f64x2.add(f64x2.floor(f64x2.div(f64x2.sub(v128.load(values + i * 8, 16), origin), step)), first);
    v128.store(out + i * 4, v128.shuffle<u32>(f64x2.add(front, magic), f64x2.add(back, magic), 0, 2, 4, 6));
  }
}

/** How many of the ascending `bounds` each value has reached. */
export function boundsReached(values: usize, count: u32, bounds: usize, length: u32, out: usize): void {
  if (length > 24) {
    for (let i: u32 = 0; i < count; i++)
      set<u32>(out, i, inline.always(countAtMost<f64>(bounds, length, get<f64>(values, i))));
    return;
  }
  const groups = (count + 7) >> 3;
  for (let turn: u32 = 0; turn < groups; turn++) {
    const i = inline.always(inStreams(turn, groups)) << 3;
    const a = v128.load(values + i * 8);
    const b = v128.load(values + i * 8, 16);
    const c = v128.load(values + i * 8, 32);
    const d = v128.load(values + i * 8, 48);
    let front = i32x4.splat(0);
    let back = front;
    for (let at = bounds, end = bounds + length * 8; at < end; at += 8) {
      const bound = v128.load64_splat(at);
      front = i32x4.sub(front, v128.shuffle<u32>(f64x2.ge(a, bound), f64x2.ge(b, bound), 0, 2, 4, 6));
      back = i32x4.sub(back, v128.shuffle<u32>(f64x2.ge(c, bound), f64x2.ge(d, bound), 0, 2, 4, 6));
    }
    v128.store(out + i * 4, front);
    v128.store(out + i * 4, back, 16);
  }
}
