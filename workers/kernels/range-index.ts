// A range index lists each block of a column's numbers roughly by size. src/segment/range-index.ts has the layout.
import { countAtMost, FLOAT32, FLOAT64, get, set } from "./shared";

const PARTS: u32 = 1024;
const STARTS_BYTES: u32 = 2064;
/** Each bitset has this many more of the listed values than the one before. */
const STEP: u32 = 2048;

/** From 1 to 1,024: one more than the number of `bounds` that a value has reached. */
export function partOf(bounds: usize, value: f64): u32 {
  return inline.always(countAtMost<f64>(bounds, PARTS - 1, value)) + 1;
}

export function partsOf(bounds: usize, values: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) set<u16>(out, i, u16(inline.always(partOf(bounds, get<f64>(values, i)))));
}

function bitsetBytes(count: u32): u32 {
  return ((count + 127) >> 7) << 4;
}

function bitsetOf(block: usize, count: u32, steps: u32): usize {
  return block + STARTS_BYTES + (steps - 1) * bitsetBytes(count);
}

function placesOf(block: usize, count: u32): usize {
  return bitsetOf(block, count, (count + STEP - 1) / STEP);
}

/** The size of a block of `count` values. */
export function indexBlockBytes(count: u32): u32 {
  return count === 0 ? 0 : u32(placesOf(0, count)) + count * 2;
}

function flip(bits: usize, place: u32): void {
  set<u32>(bits, place >> 5, get<u32>(bits, place >> 5) ^ (1 << place));
}

/** Flips the bits of the places between two ranks, whichever is the lower. */
function flipBetween(bits: usize, places: usize, one: u32, other: u32): void {
  let at = places + min(one, other) * 2;
  const end = places + max(one, other) * 2;
  for (; at + 8 <= end; at += 8) {
    inline.always(flip(bits, load<u16>(at)));
    inline.always(flip(bits, load<u16>(at, 2)));
    inline.always(flip(bits, load<u16>(at, 4)));
    inline.always(flip(bits, load<u16>(at, 6)));
  }
  for (; at < end; at += 2) inline.always(flip(bits, load<u16>(at)));
}

/** Writes a block from each value's part. */
export function indexBlock(block: usize, parts: usize, count: u32): void {
  const places = placesOf(block, count);
  memory.fill(block, 0, places - block);
  // Each part's start is counted up one slot further on, and listing the part moves it to the start of the next.
  for (let i: u32 = 0; i < count; i++) {
    const slot = u32(get<u16>(parts, i)) + 2;
    set<u16>(block, slot, get<u16>(block, slot) + 1);
  }
  for (let slot: u32 = 1; slot <= PARTS + 2; slot++)
    set<u16>(block, slot, get<u16>(block, slot) + get<u16>(block, slot - 1));
  for (let i: u32 = 0; i < count; i++) {
    const slot = u32(get<u16>(parts, i)) + 1;
    set<u16>(places, get<u16>(block, slot), u16(i));
    set<u16>(block, slot, get<u16>(block, slot) + 1);
  }
  for (let steps: u32 = 1; steps * STEP < count; steps++) {
    const bits = bitsetOf(block, count, steps);
    if (steps > 1) memory.copy(bits, bits - bitsetBytes(count), bitsetBytes(count));
    flipBetween(bits, places, (steps - 1) * STEP, steps * STEP);
  }
}

/** Flips the bits of the first `steps * STEP` listed values. */
function flipSteps(out: usize, block: usize, count: u32, steps: u32): void {
  if (steps === 0) return;
  const bytes = bitsetBytes(count);
  const bits = bitsetOf(block, count, steps);
  if (steps * STEP >= count) for (let i: u32 = 0; i < bytes; i += 16) v128.store(out + i, v128.not(v128.load(out + i)));
  else for (let i: u32 = 0; i < bytes; i += 16) v128.store(out + i, v128.xor(v128.load(out + i), v128.load(bits + i)));
}

/** Sets the bits of the listed values [from, to), from the two nearest bitsets. */
function writeRanks(out: usize, block: usize, count: u32, from: u32, to: u32): void {
  const places = placesOf(block, count);
  const low = (from + STEP / 2) / STEP;
  const high = (to + (to === count ? STEP - 1 : STEP / 2)) / STEP;
  memory.fill(out, 0, bitsetBytes(count));
  if (to - from <= STEP / 2) {
    flipBetween(out, places, from, to);
    return;
  }
  flipSteps(out, block, count, low);
  flipSteps(out, block, count, high);
  flipBetween(out, places, from, min(low * STEP, count));
  flipBetween(out, places, to, min(high * STEP, count));
}

function testEach<T, B>(values: usize, from: usize, to: usize, bounds: usize, bits: usize): void {
  const low = load<B>(bounds);
  const high = load<B>(bounds, 8);
  // Reading them all first, with nothing to wait for in between, lets the cache misses overlap.
  let touched: u32 = 0;
  for (let at = from; at < to; at += 2) touched += load<u32>(values + u32(load<u16>(at)) * sizeof<T>());
  store<u32>(bounds, touched, 16);
  for (let at = from; at < to; at += 2) {
    const place = u32(load<u16>(at));
    const value = get<T>(values, place) as B;
    set<u32>(bits, place >> 5, get<u32>(bits, place >> 5) | ((u32(value >= low) & u32(value <= high)) << place));
  }
}

function testPart(values: usize, encoding: i32, places: usize, start: usize, bounds: usize, bits: usize): void {
  const from = places + u32(load<u16>(start)) * 2;
  const to = places + u32(load<u16>(start, 2)) * 2;
  if (encoding === FLOAT64) testEach<f64, f64>(values, from, to, bounds, bits);
  else if (encoding === FLOAT32) testEach<f32, f64>(values, from, to, bounds, bits);
  else if (encoding === 4) testEach<u32, i64>(values, from, to, bounds, bits);
  else testEach<i64, i64>(values, from, to, bounds, bits);
}

/**
 * Writes a bit for each of a block's values within two `bounds`: doubles for floats, and else 64-bit integers. These
 * lie in the parts `low` and `high`, whose values alone are read. Returns false, with nothing done, if those are many.
 * It writes to the padding after the bounds.
 */
export function indexedBits(
  block: usize,
  count: u32,
  low: u32,
  high: u32,
  values: usize,
  encoding: i32,
  bounds: usize,
  out: usize,
): bool {
  const from = u32(get<u16>(block, low + 1));
  const to = max<u32>(from, get<u16>(block, high));
  const doubts = u32(get<u16>(block, high + 1)) - u32(get<u16>(block, low)) - (to - from);
  if (doubts > count / 16 + 16) return false;
  const places = placesOf(block, count);
  writeRanks(out, block, count, from, to);
  testPart(values, encoding, places, block + low * 2, bounds, out);
  if (high !== low) testPart(values, encoding, places, block + high * 2, bounds, out);
  return true;
}
