// `deltas` is a segment's part of an OrdinalMap, in the layout of src/ordinals/monotonic-ints.ts; 0 when all are zero.
import { countAtMost, get, set, setBit } from "./shared";

export function globalOrd(deltas: usize, ord: u32): u32 {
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

/**
 * Turns global ordinals that the segment has into its own, in `out`. Each is guessed by proportion and corrected, all in
 * step, so that their cache misses overlap; the last few places are then walked.
 */
export function segmentOrds(deltas: usize, size: u32, globals: usize, count: u32, out: usize): void {
  memory.copy(out, globals, count * 4);
  if (deltas === 0) return;
  const last = f64(size - 1);
  const density = f64(size) / f64(globalOrd(deltas, size - 1) + 1);
  for (let i: u32 = 0; i < count; i++) set<u32>(out, i, u32(min(f64(get<u32>(globals, i)) * density, last)));
  for (let round: u32 = 0; round < 3; round++) {
    for (let i: u32 = 0; i < count; i++) {
      const ord = get<u32>(out, i);
      const error = f64(get<u32>(globals, i)) - f64(inline.always(globalOrd(deltas, ord)));
      set<u32>(out, i, u32(max(0, min(nearest(f64(ord) + error * density), last))));
    }
  }
  for (let i: u32 = 0; i < count; i++) {
    const global = get<u32>(globals, i);
    let ord = get<u32>(out, i);
    let found = globalOrd(deltas, ord);
    for (let step: u32 = 0; found !== global && step < 12; step++) {
      ord += found < global ? 1 : -1;
      found = inline.always(globalOrd(deltas, ord));
    }
    set<u32>(out, i, found === global ? ord : ceilOrd(deltas, size, global));
  }
}

/** Sets the bit of each global ordinal that the segment has. */
export function markGlobalOrds(deltas: usize, size: u32, bits: usize): void {
  for (let ord: u32 = 0; ord < size; ord++) setBit(bits, inline.always(globalOrd(deltas, ord)));
}
