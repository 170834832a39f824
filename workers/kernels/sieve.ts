// A sieve is a table with a byte, 0 or 1, for each value of 16 bits. A wider value is looked up by its low 16 bits, so a
// few pass that should not; whoever sieves checks them again.
import { get, set } from "./shared";

function passes<T>(sieve: usize, at: usize): u32 {
  return get<u8>(sieve, sizeof<T>() === 1 ? u32(load<u8>(at)) : u32(load<u16>(at)));
}

function anyOfFour<T>(sieve: usize, at: usize): u32 {
  if (sizeof<T>() === 1)
    return passes<T>(sieve, at) | passes<T>(sieve, at + 1) | passes<T>(sieve, at + 2) | passes<T>(sieve, at + 3);
  const front = load<u8>(sieve + load<u16>(at)) | load<u8>(sieve + load<u16>(at, sizeof<T>()));
  return front | load<u8>(sieve + load<u16>(at, sizeof<T>() * 2)) | load<u8>(sieve + load<u16>(at, sizeof<T>() * 3));
}

function listPassing<T>(values: usize, from: u32, to: u32, sieve: usize, sparse: bool, out: usize, capacity: u32): u32 {
  let found: u32 = 0;
  let position = from;
  for (; position + 8 <= to && found + 8 <= capacity; position += 8) {
    const at = values + position * sizeof<T>();
    if (
      sparse &&
      (inline.always(anyOfFour<T>(sieve, at)) | inline.always(anyOfFour<T>(sieve, at + sizeof<T>() * 4))) === 0
    )
      continue;
    for (let i: u32 = 0; i < 8; i += 2) {
      set<u32>(out, found, position + i);
      found += passes<T>(sieve, at + i * sizeof<T>());
      set<u32>(out, found, position + i + 1);
      found += passes<T>(sieve, at + (i + 1) * sizeof<T>());
    }
  }
  for (; position < to && found < capacity; position++) {
    set<u32>(out, found, position);
    found += passes<T>(sieve, values + position * sizeof<T>());
  }
  return found;
}

/** Lists the positions in [from, to) whose value passes, up to `capacity` of them. `sparse` says that few will. */
export function sieveValues(
  values: usize,
  width: i32,
  from: u32,
  to: u32,
  sieve: usize,
  sparse: bool,
  out: usize,
  capacity: u32,
): u32 {
  if (width === 1) return listPassing<u8>(values, from, to, sieve, sparse, out, capacity);
  if (width === 2) return listPassing<u16>(values, from, to, sieve, sparse, out, capacity);
  return listPassing<u32>(values, from, to, sieve, sparse, out, capacity);
}

/** For each of 16 bytes, the groups that have a key with its low nibble, and one with its high nibble. */
function groupsOf(bytes: v128, lows: v128, highs: v128): v128 {
  const nibble = i8x16.splat(15);
  return v128.and(
    i8x16.swizzle(lows, v128.and(bytes, nibble)),
    i8x16.swizzle(highs, v128.and(i16x8.shr_u(bytes, 4), nibble)),
  );
}

/** The low 16 bits of eight values. */
function lowHalves<T>(at: usize): v128 {
  if (sizeof<T>() === 2) return v128.load(at);
  const half = i32x4.splat(0xffff);
  return i16x8.narrow_i32x4_u(v128.and(v128.load(at), half), v128.and(v128.load(at, 16), half));
}

function isKey(keys: usize, keyCount: u32, value: u32): u32 {
  const values = i32x4.splat(value);
  let equal = i32x4.splat(0);
  for (let i: u32 = 0; i < keyCount; i += 4) equal = v128.or(equal, i32x4.eq(values, v128.load(keys + i * 4)));
  return u32(v128.any_true(equal));
}

/** A bit for each of 16 values whose nibbles all belong to keys of one group. */
function likelyKeys<T>(at: usize, first: v128, second: v128, third: v128, fourth: v128): u64 {
  let groups: v128;
  if (sizeof<T>() === 1) groups = inline.always(groupsOf(v128.load(at), first, second));
  else {
    const byte = i16x8.splat(255);
    const front = inline.always(lowHalves<T>(at));
    const back = inline.always(lowHalves<T>(at + sizeof<T>() * 8));
    const lows = i8x16.narrow_i16x8_u(v128.and(front, byte), v128.and(back, byte));
    const highs = i8x16.narrow_i16x8_u(i16x8.shr_u(front, 8), i16x8.shr_u(back, 8));
    groups = v128.and(inline.always(groupsOf(lows, first, second)), inline.always(groupsOf(highs, third, fourth)));
  }
  return u64(i8x16.bitmask(i8x16.eq(groups, i8x16.splat(0))) ^ 0xffff);
}

function listLikely<T>(values: usize, from: u32, to: u32, filter: usize, out: usize, capacity: u32): u32 {
  const first = v128.load(filter);
  const second = v128.load(filter, 16);
  const third = v128.load(filter, 32);
  const fourth = v128.load(filter, 48);
  let found: u32 = 0;
  for (let position = from; position < to && found < capacity; position += 32) {
    const at = values + position * sizeof<T>();
    let likely = inline.always(likelyKeys<T>(at, first, second, third, fourth));
    likely |= inline.always(likelyKeys<T>(at + sizeof<T>() * 16, first, second, third, fourth)) << 16;
    if (to - position < 32) likely &= (u64(1) << u64(to - position)) - 1;
    let next = out + found * 4;
    found += u32(popcnt(likely));
    // Three at a time, whether they are there or not, so that the loop's exit is predictable.
    do {
      store<u32>(next, position + u32(ctz(likely)));
      likely &= likely - 1;
      store<u32>(next, position + u32(ctz(likely)), 4);
      likely &= likely - 1;
      store<u32>(next, position + u32(ctz(likely)), 8);
      likely &= likely - 1;
      next += 12;
    } while (likely !== 0 && next < out + capacity * 4);
  }
  return min(found, capacity);
}

function listKeys<T>(values: usize, from: u32, to: u32, filter: usize, keyCount: u32, out: usize, capacity: u32): u32 {
  let found: u32 = 0;
  for (let position = from; position < to && found < capacity; ) {
    const end = found + listLikely<T>(values, position, to, filter, out + found * 4, capacity - found);
    position = end < capacity ? to : get<u32>(out, end - 1) + 1;
    for (let i = found; i < end; i++) {
      const each = get<u32>(out, i);
      set<u32>(out, found, each);
      found += inline.always(isKey(filter + 64, keyCount, get<T>(values, each)));
    }
  }
  return found;
}

/**
 * As `sieveValues`, for a few keys, sixteen values at a time and exactly. The keys are dealt into 8 groups. `filter` is
 * four tables of 16 bytes, one for each nibble of the low 16 bits, that say which groups have a key with that nibble;
 * then come the keys, filled up to a multiple of 4.
 */
export function findKeys(
  values: usize,
  width: i32,
  from: u32,
  to: u32,
  filter: usize,
  keyCount: u32,
  out: usize,
  capacity: u32,
): u32 {
  if (width === 1) return listKeys<u8>(values, from, to, filter, keyCount, out, capacity);
  if (width === 2) return listKeys<u16>(values, from, to, filter, keyCount, out, capacity);
  return listKeys<u32>(values, from, to, filter, keyCount, out, capacity);
}
