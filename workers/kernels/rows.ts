// A multi-valued column keeps document d's values at the positions starts[d] .. starts[d + 1].
import { bitAt, countAtMost, get, inStreams, set, setBit } from "./shared";

export function sequence(out: usize, first: u32, count: u32): void {
  let four = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  for (let i: u32 = 0; i < count; i += 4) {
    v128.store(out + i * 4, four);
    four = i32x4.add(four, i32x4.splat(4));
  }
}

/**
 * Lists the row and the position of each value of a batch's documents, up to `capacity` of them.
 * `cursor` holds the row to go on from and how many of its values are done.
 */
export function expandRows(
  starts: usize,
  docs: usize,
  first: u32,
  count: u32,
  cursor: usize,
  outRows: usize,
  outPositions: usize,
  capacity: u32,
): u32 {
  const four = i32x4.splat(4);
  let row = load<u32>(cursor);
  let done = load<u32>(cursor, 4);
  let total: u32 = 0;
  for (; row < count; row++) {
    const doc = docs ? get<u32>(docs, row) : first + row;
    const start = get<u32>(starts, doc) + done;
    const left = get<u32>(starts, doc + 1) - start;
    const taken = min(left, capacity - total);
    const rows = i32x4.splat(row);
    let positions = i32x4.add(i32x4.splat(start), i32x4(0, 1, 2, 3));
    let written: u32 = 0;
    // Twelve at a time, overshooting: most documents then take one turn, and no branch is mispredicted.
    do {
      const at = (total + written) * 4;
      v128.store(outRows + at, rows);
      v128.store(outRows + at, rows, 16);
      v128.store(outRows + at, rows, 32);
      v128.store(outPositions + at, positions);
      positions = i32x4.add(positions, four);
      v128.store(outPositions + at, positions, 16);
      positions = i32x4.add(positions, four);
      v128.store(outPositions + at, positions, 32);
      positions = i32x4.add(positions, four);
      written += 12;
    } while (written < taken);
    total += taken;
    if (taken < left) {
      done += taken;
      break;
    }
    done = 0;
  }
  store<u32>(cursor, row);
  store<u32>(cursor, done, 4);
  return total;
}

/** The row that holds `position`, which is `row` or a later one. */
function rowOf(starts: usize, rowCount: u32, row: u32, position: u32): u32 {
  if (position < get<u32>(starts, row + 1)) return row;
  const near = row + 8 < rowCount && position < get<u32>(starts, row + 8);
  return row + countAtMost<u32>(starts + (row + 1) * 4, near ? 8 : rowCount - row, position);
}

/** The rows that hold the ascending `positions`. */
export function rowsOfPositions(starts: usize, rowCount: u32, positions: usize, count: u32, out: usize): void {
  let row: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    row = rowOf(starts, rowCount, row, get<u32>(positions, i));
    set<u32>(out, i, row);
  }
}

/** Sets the bit of each of `indexes`, or of 0, 1, … when there are none. */
export function setBits(bits: usize, indexes: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) setBit(bits, indexes ? get<u32>(indexes, i) : i);
}

/**
 * Copies the values of the documents in [from, to) whose bit equals `wanted`, run by run, until `capacity` bytes are
 * passed; `out` has room for 64 documents more. `from` is a multiple of 64.
 * It goes on from a `turn`, one for each 64 documents, and returns the next, and the bytes in `used`.
 */
export function copyRuns(
  starts: usize,
  values: usize,
  width: u32,
  bits: usize,
  wanted: bool,
  from: u32,
  to: u32,
  turn: u32,
  out: usize,
  capacity: u32,
  used: usize,
): u32 {
  let at = out;
  const words = (to - from + 63) >> 6;
  let next = turn;
  for (; next < words && at < out + capacity; next++) {
    const first = from + (inStreams(next, words) << 6);
    let word = get<u64>(bits, first >> 6) ^ (wanted ? 0 : u64.MAX_VALUE);
    if (to - first < 64) word &= (u64(1) << u64(to - first)) - 1;
    const entries = starts + first * 4;
    while (word !== 0) {
      // Adding the lowest bit carries through its run, and leaves one bit just past it.
      const carried = word + (word & -word);
      let source = values + get<u32>(entries, u32(ctz(word))) * width;
      const end = values + get<u32>(entries, u32(ctz(carried))) * width;
      let target = at;
      at += end - source;
      do {
        v128.store(target, v128.load(source));
        v128.store(target, v128.load(source, 16), 16);
        v128.store(target, v128.load(source, 32), 32);
        v128.store(target, v128.load(source, 48), 48);
        v128.store(target, v128.load(source, 64), 64);
        v128.store(target, v128.load(source, 80), 80);
        source += 96;
        target += 96;
      } while (source < end);
      word &= carried;
    }
  }
  store<u32>(used, at - out);
  return next;
}

/** Keeps the positions whose document, `rows[i] + first`, is in the bitset. Returns how many. */
export function keepMatching(bits: usize, first: u32, rows: usize, positions: usize, count: u32): u32 {
  let kept: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const row = get<u32>(rows, i);
    set<u32>(rows, kept, row);
    set<u32>(positions, kept, get<u32>(positions, i));
    kept += bitAt(bits, row + first);
  }
  return kept;
}
