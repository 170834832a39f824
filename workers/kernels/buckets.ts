// Dense bucket ids: parent * size + ordinal.
import { get, NONE, set } from "./shared";

export function packIds(parents: usize, ords: usize, count: u32, size: u32, out: usize): void {
  const sizes = i32x4.splat(size);
  for (let i: u32 = 0; i < count * 4; i += 32) {
    v128.store(out + i, i32x4.add(i32x4.mul(v128.load(parents + i), sizes), v128.load(ords + i)));
    v128.store(out + i, i32x4.add(i32x4.mul(v128.load(parents + i, 16), sizes), v128.load(ords + i, 16)), 16);
  }
}

export function unpackIds(ids: usize, count: u32, first: u32, size: u32, outParents: usize, outKeys: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const id = get<u32>(ids, i) + first;
    const parent = id / size;
    set<u32>(outParents, i, parent);
    set<u64>(outKeys, i, id - parent * size);
  }
}

/** Where the cells of each parent go, given where the parents go. */
export function spreadMap(parentMap: usize, parentCount: u32, size: u32, out: usize): void {
  for (let parent: u32 = 0; parent < parentCount; parent++) {
    const to = get<u32>(parentMap, parent);
    for (let ord: u32 = 0; ord < size; ord++) set<u32>(out, parent * size + ord, to === NONE ? NONE : to * size + ord);
  }
}

/** Sends each id through a mapping of [from, to): by `map`, or else to id - from. Others become NONE. */
export function mapIds(ids: usize, count: u32, from: u32, to: u32, map: usize, out: usize): void {
  if (map === 0) {
    const froms = i32x4.splat(from);
    const spans = i32x4.splat(to - from);
    for (let at: u32 = 0; at < count * 4; at += 16) {
      const indexes = i32x4.sub(v128.load(ids + at), froms);
      v128.store(out + at, v128.or(indexes, i32x4.ge_u(indexes, spans)));
    }
    return;
  }
  for (let i: u32 = 0; i < count; i++) {
    const index = get<u32>(ids, i) - from;
    set<u32>(out, i, index >= to - from ? NONE : get<u32>(map, index));
  }
}

/** out[ids[i]] = i */
export function invertIds(ids: usize, count: u32, out: usize): void {
  for (let i: u32 = 0; i < count; i++) set<u32>(out, get<u32>(ids, i), i);
}
