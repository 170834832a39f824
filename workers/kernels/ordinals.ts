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

/** Moves on by `half` blocks, if the block there does not start after `global`. */
function blockStep(deltas: usize, block: u32, half: u32, global: u32): u32 {
  const probe = block + half;
  return select<u32>(probe, block, (probe << 6) + load<u32>(deltas + probe * 8) <= global);
}

/** The last ordinal of a block whose global one is not after `global`, or else its first. */
function searchBlock(deltas: usize, size: u32, block: u32, global: u32): u32 {
  const place = load<u32>(deltas + block * 8, 4);
  const bits = place & 63;
  const data = deltas + (place >> 6) * 8;
  const mask = (u64(1) << u64(bits)) - 1;
  const last = min<u32>(63, size - 1 - (block << 6));
  const first = (block << 6) + load<u32>(deltas + block * 8);
  const wanted = max(global, first) - first;
  let found: u32 = 0;
  for (let half: u32 = 32; half > 0; half >>= 1) {
    const probe = min(found + half, last);
    const bit = probe * bits;
    found = select<u32>(probe, found, probe + u32((load<u64>(data + (bit >> 3)) >> u64(bit & 7)) & mask) <= wanted);
  }
  return (block << 6) + found;
}

/** The first segment ordinal whose global one is at least `global`. */
export function ceilOrd(deltas: usize, size: u32, global: u32): u32 {
  if (deltas === 0) return min(size, global);
  let block: u32 = 0;
  for (let rest = (size + 63) >> 6; rest > 1; rest -= rest >> 1)
    block = inline.always(blockStep(deltas, block, rest >> 1, global));
  const ord = searchBlock(deltas, size, block, global);
  return ord + u32(globalOrd(deltas, ord) < global);
}

/** A segment's ordinal for a global one, or -1. */
export function segmentOrd(deltas: usize, size: u32, global: u32): i32 {
  const ord = ceilOrd(deltas, size, global);
  return ord < size && (deltas ? globalOrd(deltas, ord) : ord) === global ? i32(ord) : -1;
}

/** As `segmentOrd`, for many. Their searches go in step, so that their cache misses overlap. */
export function segmentOrds(deltas: usize, size: u32, globals: usize, count: u32, out: usize): void {
  if (deltas === 0) {
    for (let i: u32 = 0; i < count; i++) set<u32>(out, i, get<u32>(globals, i) | -u32(get<u32>(globals, i) >= size));
    return;
  }
  const end = count * 4;
  for (let at: u32 = 0; at < end; at += 4) store<u32>(out + at, 0);
  for (let rest = (size + 63) >> 6; rest > 1; rest -= rest >> 1) {
    for (let at: u32 = 0; at < end; at += 4)
      store<u32>(out + at, inline.always(blockStep(deltas, load<u32>(out + at), rest >> 1, load<u32>(globals + at))));
  }
  let touched: u32 = 0;
  for (let at: u32 = 0; at < end; at += 4) {
    const place = load<u32>(deltas + load<u32>(out + at) * 8, 4);
    const data = deltas + (place >> 6) * 8;
    touched += load<u32>(data) + load<u32>(data + (place & 63) * 8);
  }
  store<u32>(out + end, touched);
  for (let at: u32 = 0; at < end; at += 4) {
    const ord = inline.always(searchBlock(deltas, size, load<u32>(out + at), load<u32>(globals + at)));
    store<u32>(out + at, ord | -u32(inline.always(globalOrd(deltas, ord)) !== load<u32>(globals + at)));
  }
}

/** Sets the bit of each global ordinal that the segment has. */
export function markGlobalOrds(deltas: usize, size: u32, bits: usize): void {
  for (let ord: u32 = 0; ord < size; ord++) setBit(bits, inline.always(globalOrd(deltas, ord)));
}
