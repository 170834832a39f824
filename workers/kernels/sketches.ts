// A sketch gives each number of a column a byte that orders as the number does. See src/segment/sketch.ts.
import { listFew } from "./bitsets";
import { countAtMost, FLOAT32, FLOAT64, get, inStreams, set } from "./shared";

/** How many of the 255 ascending `bounds` a value has reached. */
export function sketchCode(bounds: usize, value: f64): u32 {
  return inline.always(countAtMost<f64>(bounds, 255, value));
}

export function sketchCodes(bounds: usize, values: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) set<u8>(out, i, u8(inline.always(sketchCode(bounds, get<f64>(values, i)))));
}

function within(sixteen: v128, lows: v128, spans: v128): u64 {
  return u64(i8x16.bitmask(i8x16.le_u(i8x16.sub(sixteen, lows), spans)));
}

function either(sixteen: v128, lefts: v128, rights: v128): u64 {
  return u64(i8x16.bitmask(v128.or(i8x16.eq(sixteen, lefts), i8x16.eq(sixteen, rights))));
}

/**
 * Writes a bit for each code from `low` to `high`, and lists the places of those that equal `left` or `right`, whose
 * numbers are in doubt. Returns how many, and stops early once they are more than `capacity`.
 */
export function sketchBits(
  codes: usize,
  count: u32,
  low: u32,
  high: u32,
  left: u32,
  right: u32,
  out: usize,
  doubts: usize,
  capacity: u32,
): u32 {
  const lows = i8x16.splat(u8(low));
  const spans = i8x16.splat(u8(high - low));
  const lefts = i8x16.splat(u8(left));
  const rights = i8x16.splat(u8(right));
  let found: u32 = 0;
  const words = (count + 63) >> 6;
  for (let turn: u32 = 0; turn < words && found <= capacity; turn++) {
    const first = inStreams(turn, words) << 6;
    const a = v128.load(codes + first);
    const b = v128.load(codes + first, 16);
    const c = v128.load(codes + first, 32);
    const d = v128.load(codes + first, 48);
    const front = within(a, lows, spans) | (within(b, lows, spans) << 16);
    store<u64>(out + (first >> 3), front | (within(c, lows, spans) << 32) | (within(d, lows, spans) << 48));
    let doubtful = either(a, lefts, rights) | (either(b, lefts, rights) << 16);
    doubtful |= (either(c, lefts, rights) << 32) | (either(d, lefts, rights) << 48);
    if (count - first < 64) doubtful &= (u64(1) << u64(count - first)) - 1;
    inline.always(listFew(doubtful, first, doubts + found * 4));
    found += u32(popcnt(doubtful));
  }
  return found;
}

function clearEach<T, B>(values: usize, places: usize, count: u32, bounds: usize, bits: usize): void {
  const low = load<B>(bounds);
  const high = load<B>(bounds, 8);
  // Reading them all first, with nothing to wait for in between, lets the cache misses overlap.
  let touched: u32 = 0;
  for (let i: u32 = 0; i < count; i++) touched += load<u32>(values + get<u32>(places, i) * sizeof<T>());
  set<u32>(places, count, touched);
  for (let i: u32 = 0; i < count; i++) {
    const place = get<u32>(places, i);
    const value = get<T>(values, place) as B;
    const outside = u32(value < low) | u32(value > high);
    set<u32>(bits, place >> 5, get<u32>(bits, place >> 5) & ~(outside << (place & 31)));
  }
}

/** Clears the bits of the listed values that lie outside two `bounds`: doubles for floats, and else 64-bit integers. */
export function clearOutside(
  values: usize,
  encoding: i32,
  places: usize,
  count: u32,
  bounds: usize,
  bits: usize,
): void {
  if (encoding === FLOAT64) clearEach<f64, f64>(values, places, count, bounds, bits);
  else if (encoding === FLOAT32) clearEach<f32, f64>(values, places, count, bounds, bits);
  else if (encoding === 4) clearEach<u32, i64>(values, places, count, bounds, bits);
  else clearEach<i64, i64>(values, places, count, bounds, bits);
}
