// Adds counts in segment ordinals to counts in global ones.
import { globalOrd } from "./ordinals";
import { get } from "./shared";
import { SPREAD_BYTES, SPREAD_HALVES } from "./tables";

function addAt(cell: usize, amount: u32): void {
  store<u32>(cell, load<u32>(cell) + amount);
}

/** Adds four counts, whose deltas above the block's first are in the low bits of `word`. */
function foldFour<T>(cells: usize, amounts: usize, word: u64, bits: u64, mask: u32): void {
  let rest = word;
  addAt(cells + (u32(rest) & mask) * 4, load<T>(amounts));
  rest >>= bits;
  addAt(cells + (u32(rest) & mask) * 4 + 4, load<T>(amounts, sizeof<T>()));
  rest >>= bits;
  addAt(cells + (u32(rest) & mask) * 4 + 8, load<T>(amounts, sizeof<T>() * 2));
  rest >>= bits;
  addAt(cells + (u32(rest) & mask) * 4 + 12, load<T>(amounts, sizeof<T>() * 3));
}

function fold<T>(counts: usize, deltas: usize, amounts: usize, from: u32, to: u32): void {
  for (let ord = from; ord < to; ) {
    const place: u32 = deltas ? load<u32>(deltas + (ord >> 6) * 8, 4) : 63;
    const bits = place & 63;
    if (bits > 14 || (ord & 63) !== 0 || ord + 64 > to) {
      addAt(counts + (deltas ? inline.always(globalOrd(deltas, ord)) : ord) * 4, get<T>(amounts, ord));
      ord++;
      continue;
    }
    const mask: u32 = (1 << bits) - 1;
    let cells = counts + (ord + load<u32>(deltas + (ord >> 6) * 8)) * 4;
    let data = deltas + (place >> 6) * 8;
    let at = amounts + ord * sizeof<T>();
    // Eight values take `bits` whole bytes.
    for (const end = cells + 256; cells !== end; cells += 32) {
      inline.always(foldFour<T>(cells, at, load<u64>(data), bits, mask));
      const second = load<u64>(data + (bits >> 1)) >> u64((bits & 1) * 4);
      inline.always(foldFour<T>(cells + 16, at + sizeof<T>() * 4, second, bits, mask));
      data += bits;
      at += sizeof<T>() * 8;
    }
    ord += 64;
  }
}

/** Adds the amounts of the segment ordinals [from, to) to the counts of their global ordinals. */
export function foldCounts(counts: usize, deltas: usize, amounts: usize, width: i32, from: u32, to: u32): void {
  if (width === 1) fold<u8>(counts, deltas, amounts, from, to);
  else if (width === 2) fold<u16>(counts, deltas, amounts, from, to);
  else fold<u32>(counts, deltas, amounts, from, to);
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
