// `deltas` is a segment's part of an OrdinalMap, in the layout of src/ordinals/monotonic-ints.ts; 0 when all are zero.
import { countAtMost, get, set } from "./shared";

function globalOrd(deltas: usize, ord: u32): u32 {
  const header = deltas + (ord >> 6) * 8;
  const place = load<u32>(header, 4);
  const bits = place & 63;
  const bit = (ord & 63) * bits;
  const word = load<u64>(deltas + (place >> 6) * 8 + (bit >> 3)) >> u64(bit & 7);
  return ord + load<u32>(header) + u32(word & ((u64(1) << u64(bits)) - 1));
}

/** Turns segment ordinals into global ones, in place. */
export function mapOrds(deltas: usize, ords: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) set<u32>(ords, i, inline.always(globalOrd(deltas, get<u32>(ords, i))));
}

/** The global ordinals of the segment ordinals [from, to). */
export function unpackOrds(deltas: usize, from: u32, to: u32, out: usize): void {
  for (let ord = from; ord < to; ) {
    const header = deltas + (ord >> 6) * 8;
    const place = load<u32>(header, 4);
    const base = load<u32>(header);
    const bits = place & 63;
    const data = deltas + (place >> 6) * 8;
    const mask = (u64(1) << u64(bits)) - 1;
    const end = min((ord | 63) + 1, to);
    let bit = (ord & 63) * bits;
    // One load serves four values when they are narrow enough.
    for (; bits <= 14 && ord + 4 <= end; ord += 4) {
      const word = load<u64>(data + (bit >> 3)) >> u64(bit & 7);
      const at = out + (ord - from) * 4;
      store<u32>(at, ord + base + u32(word & mask));
      store<u32>(at, ord + base + 1 + u32((word >> u64(bits)) & mask), 4);
      store<u32>(at, ord + base + 2 + u32((word >> u64(bits * 2)) & mask), 8);
      store<u32>(at, ord + base + 3 + u32((word >> u64(bits * 3)) & mask), 12);
      bit += bits * 4;
    }
    for (; ord < end; ord++) {
      set<u32>(out, ord - from, ord + base + u32((load<u64>(data + (bit >> 3)) >> u64(bit & 7)) & mask));
      bit += bits;
    }
  }
}

/** Replaces each ordinal by its place in the ascending `subset`, which holds it. */
export function rankOrds(subset: usize, size: u32, ords: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) set<u32>(ords, i, countAtMost<u32>(subset, size, get<u32>(ords, i)) - 1);
}

/** Makes room at `gap` for a term that the dictionary lacks. */
export function openGap(ords: usize, count: u32, gap: u32): void {
  const gaps = i32x4.splat(gap);
  for (let at = ords, end = ords + count * 4; at < end; at += 16) {
    const four = v128.load(at);
    v128.store(at, i32x4.sub(four, i32x4.ge_u(four, gaps)));
  }
}

/** Terms are mostly spread evenly, so this many guesses by proportion come close, in few cache lines. Then it halves. */
const GUESSES: u32 = 6;

/** The first segment ordinal whose global one is at least `global`. */
export function ceilOrd(deltas: usize, size: u32, global: u32): u32 {
  if (deltas === 0) return min(size, global);
  let below: u32 = 0;
  let above = size - 1;
  let belowGlobal = globalOrd(deltas, below);
  let aboveGlobal = globalOrd(deltas, above);
  if (global <= belowGlobal || global > aboveGlobal) return global <= belowGlobal ? 0 : size;
  for (let step: u32 = 0; above - below > 1 && aboveGlobal !== global; step++) {
    const share = step < GUESSES ? f64(global - belowGlobal) / f64(aboveGlobal - belowGlobal) : 0.5;
    const probe = min(max(below + u32(nearest(share * f64(above - below))), below + 1), above - 1);
    const found = inline.always(globalOrd(deltas, probe));
    if (found < global) {
      below = probe;
      belowGlobal = found;
    } else {
      above = probe;
      aboveGlobal = found;
    }
  }
  return above;
}

/** A segment's ordinal for a global one, or -1. */
export function segmentOrd(deltas: usize, size: u32, global: u32): i32 {
  const ord = ceilOrd(deltas, size, global);
  return ord < size && (deltas ? globalOrd(deltas, ord) : ord) === global ? i32(ord) : -1;
}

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
