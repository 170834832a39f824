// Adds counts in segment ordinals to counts in global ones.
import { globalOrd } from "./ordinals";
import { get } from "./shared";
import { SPREAD_BYTES, SPREAD_HALVES } from "./tables";

function addAt<C>(cell: usize, amount: u32): void {
  store<C>(cell, (load<C>(cell) + amount) as C);
}

/** Adds four counts, whose deltas above the block's first are in the low bits of `word`. */
function foldFour<C, T>(cells: usize, amounts: usize, word: u64, bits: u64, mask: u32): void {
  let rest = word;
  addAt<C>(cells + (u32(rest) & mask) * sizeof<C>(), load<T>(amounts));
  rest >>= bits;
  addAt<C>(cells + (u32(rest) & mask) * sizeof<C>() + sizeof<C>(), load<T>(amounts, sizeof<T>()));
  rest >>= bits;
  addAt<C>(cells + (u32(rest) & mask) * sizeof<C>() + sizeof<C>() * 2, load<T>(amounts, sizeof<T>() * 2));
  rest >>= bits;
  addAt<C>(cells + (u32(rest) & mask) * sizeof<C>() + sizeof<C>() * 3, load<T>(amounts, sizeof<T>() * 3));
}

function fold<C, T>(counts: usize, deltas: usize, amounts: usize, from: u32, to: u32): void {
  for (let ord = from; ord < to; ) {
    const place: u32 = deltas ? load<u32>(deltas + (ord >> 6) * 8, 4) : 0;
    const bits = place & 63;
    if (bits > 14 || (ord & 63) !== 0 || ord + 64 > to) {
      addAt<C>(counts + (deltas ? inline.always(globalOrd(deltas, ord)) : ord) * sizeof<C>(), get<T>(amounts, ord));
      ord++;
      continue;
    }
    const mask: u32 = (1 << bits) - 1;
    let cells = counts + (ord + (deltas ? load<u32>(deltas + (ord >> 6) * 8) : 0)) * sizeof<C>();
    let data = deltas + (place >> 6) * 8;
    let at = amounts + ord * sizeof<T>();
    // Eight values take `bits` whole bytes.
    for (const end = cells + 64 * sizeof<C>(); cells !== end; cells += 8 * sizeof<C>()) {
      inline.always(foldFour<C, T>(cells, at, load<u64>(data), bits, mask));
      const second = load<u64>(data + (bits >> 1)) >> u64((bits & 1) * 4);
      inline.always(foldFour<C, T>(cells + 4 * sizeof<C>(), at + sizeof<T>() * 4, second, bits, mask));
      data += bits;
      at += sizeof<T>() * 8;
    }
    ord += 64;
  }
}

/** Adds the amounts of the segment ordinals [from, to) to the counts of their global ordinals. Counts of 2 bytes take amounts of 1. */
export function foldCounts(
  counts: usize,
  countWidth: i32,
  deltas: usize,
  amounts: usize,
  width: i32,
  from: u32,
  to: u32,
): void {
  if (countWidth === 2) fold<u16, u8>(counts, deltas, amounts, from, to);
  else if (width === 1) fold<u32, u8>(counts, deltas, amounts, from, to);
  else if (width === 2) fold<u32, u16>(counts, deltas, amounts, from, to);
  else fold<u32, u32>(counts, deltas, amounts, from, to);
}

function addEight(cells: usize, eight: v128): void {
  v128.store(cells, i32x4.add(v128.load(cells), i32x4.extend_low_i16x8_u(eight)));
  v128.store(cells, i32x4.add(v128.load(cells, 16), i32x4.extend_high_i16x8_u(eight)), 16);
}

/** Spreads the amounts of eight global ordinals over their cells. Returns where the next amounts lie. */
function spreadEight<T>(cells: usize, members: usize, place: u32, amounts: usize): usize {
  const byte = u32(load<u8>(members + place));
  if (sizeof<T>() === 1) {
    const at = cells + place * 16;
    v128.store(at, i16x8.add(v128.load(at), i8x16.swizzle(v128.load(amounts), v128.load(byte * 16, SPREAD_BYTES))));
  } else addEight(cells + place * 32, i8x16.swizzle(v128.load(amounts), v128.load(byte * 16, SPREAD_HALVES)));
  return amounts + popcnt(byte) * sizeof<T>();
}

function spread<T>(firstCell: usize, members: usize, count: u32, amounts: usize): void {
  let cells = firstCell;
  let at = amounts;
  for (let bits = members, end = members + ((count + 7) >> 3); bits < end; bits += 4) {
    at = inline.always(spreadEight<T>(cells, bits, 0, at));
    at = inline.always(spreadEight<T>(cells, bits, 1, at));
    at = inline.always(spreadEight<T>(cells, bits, 2, at));
    at = inline.always(spreadEight<T>(cells, bits, 3, at));
    cells += 64 * sizeof<T>();
  }
}

/** As `foldCounts`, by a bitset of the global ordinals that have an amount. Cells are twice as wide as amounts: 1 or 2 bytes. */
export function spreadCounts(cells: usize, members: usize, count: u32, amounts: usize, width: u32): void {
  if (width === 1) spread<u8>(cells, members, count, amounts);
  else spread<u16>(cells, members, count, amounts);
}

/** Moves counts of 2 bytes to cells of 4. */
export function drainHalves(cells: usize, halves: usize, count: u32): void {
  const zeros = i32x4.splat(0);
  for (let at: u32 = 0; at < count * 2; at += 16) {
    inline.always(addEight(cells + at * 2, v128.load(halves + at)));
    v128.store(halves + at, zeros);
  }
}
