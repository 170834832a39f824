// Adds counts in segment ordinals to counts in global ones.
import { globalOrd } from "./ordinals";
import { get } from "./shared";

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

/** For each of the 256 bytes, the shuffle that spreads packed amounts over eight 16-bit lanes, where the byte has bits. */
export function spreadTable(width: u32, out: usize): void {
  memory.fill(out, 0x80, 4096);
  for (let byte: u32 = 0; byte < 256; byte++) {
    for (let lane: u32 = 0, taken: u32 = 0; lane < 8; lane++) {
      for (let part: u32 = 0; part < width && (byte >> lane) & 1; part++)
        store<u8>(out + byte * 16 + lane * 2 + part, u8(taken++));
    }
  }
}

function addEight(cells: usize, amounts: usize, shuffle: usize): void {
  const eight = i8x16.swizzle(v128.load(amounts), v128.load(shuffle));
  v128.store(cells, i32x4.add(v128.load(cells), i32x4.extend_low_i16x8_u(eight)));
  v128.store(cells, i32x4.add(v128.load(cells, 16), i32x4.extend_high_i16x8_u(eight)), 16);
}

/** As `foldCounts`, sixteen global ordinals at a time, for amounts of 1 or 2 bytes and a bitset of the ordinals that have one. */
export function spreadCounts(cells: usize, members: usize, count: u32, amounts: usize, width: u32, table: usize): void {
  let at = amounts;
  let bits = members;
  for (let cell = cells, end = cells + count * 4; cell < end; cell += 64) {
    const front = u32(load<u8>(bits));
    const back = u32(load<u8>(bits, 1));
    inline.always(addEight(cell, at, table + front * 16));
    at += popcnt(front) * width;
    inline.always(addEight(cell + 32, at, table + back * 16));
    at += popcnt(back) * width;
    bits += 2;
  }
}
