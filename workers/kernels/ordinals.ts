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
