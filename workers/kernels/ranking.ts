// A record is `width` criteria, each a 64-bit integer where less is better, then its id and its parent (4 bytes each).
// A parent's floor is the worst record that it keeps, once it has its fill.
import { get, NONE, pivotBetween, set, sortable } from "./shared";

/** Makes criteria of doubles. NaN goes last in both directions. */
export function doubleCriteria(values: usize, count: u32, descending: bool, out: usize): void {
  const flip: i64 = descending ? -1 : 0;
  for (let i: u32 = 0; i < count; i++) {
    const value = get<f64>(values, i);
    set<i64>(out, i, isNaN<f64>(value) ? i64.MAX_VALUE - 1 : sortable(value) ^ flip);
  }
}

export function invertCriteria(criteria: usize, count: u32): void {
  for (let i: u32 = 0; i < count; i++) set<i64>(criteria, i, ~get<i64>(criteria, i));
}

/** Compares criteria that lie `stride` bytes apart with a record's. */
function compare(criteria: usize, stride: u32, record: usize, width: u32): i32 {
  for (let c: u32 = 0; c < width; c++) {
    const left = load<i64>(criteria + c * stride);
    const right = get<i64>(record, c);
    if (left !== right) return left < right ? -1 : 1;
  }
  return 0;
}

/** Appends a record for each row that beats its parent's floor and comes after `after`. Returns how many. */
export function offerRecords(
  columns: usize,
  columnBytes: u32,
  width: u32,
  ids: usize,
  parents: usize,
  count: u32,
  floors: usize,
  after: usize,
  out: usize,
): u32 {
  let added: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const parent = parents ? get<u32>(parents, i) : 0;
    const criteria = columns + i * 8;
    if (parent === NONE || inline.always(compare(criteria, columnBytes, floors + parent * width * 8, width)) > 0)
      continue;
    if (after && compare(criteria, columnBytes, after, width) <= 0) continue;
    const record = out + added++ * (width + 1) * 8;
    for (let c: u32 = 0; c < width; c++) set<i64>(record, c, load<i64>(criteria + c * columnBytes));
    store<u32>(record + width * 8, get<u32>(ids, i));
    store<u32>(record + width * 8, parent, 4);
  }
  return added;
}

function before(left: usize, right: usize, width: u32): bool {
  return inline.always(compare(left, 8, right, width)) < 0;
}

/**
 * Quicksort over record addresses that only goes where it must: all before `limit` end up the best, and in order if
 * `sorted`. No two records of a parent are equal.
 */
function arrange(order: usize, from: u32, to: u32, limit: u32, width: u32, sorted: bool): void {
  let low = from;
  let high = to;
  while (high - low > 12) {
    if (low >= limit || (!sorted && high < limit)) return;
    const chosen = pivotBetween(low, high);
    const pivot = get<u32>(order, chosen);
    set<u32>(order, chosen, get<u32>(order, high - 1));
    let split = low;
    for (let i = low; i < high - 1; i++) {
      const record = get<u32>(order, i);
      set<u32>(order, i, get<u32>(order, split));
      set<u32>(order, split, record);
      split += u32(inline.always(before(record, pivot, width)));
    }
    set<u32>(order, high - 1, get<u32>(order, split));
    set<u32>(order, split, pivot);
    if (split - low < high - split) {
      arrange(order, low, split, limit, width, sorted);
      low = split + 1;
    } else {
      arrange(order, split + 1, high, limit, width, sorted);
      high = split;
    }
  }
  for (let i = low + 1; i < high; i++) {
    const record = get<u32>(order, i);
    let place = i;
    for (; place > low && inline.always(before(record, get<u32>(order, place - 1), width)); place--) {
      set<u32>(order, place, get<u32>(order, place - 1));
    }
    set<u32>(order, place, record);
  }
}

function copyWords(to: usize, from: usize, words: u32): void {
  for (let i: u32 = 0; i < words; i++) set<u64>(to, i, get<u64>(from, i));
}

/** Lists the records' addresses parent by parent in `order`, and where each parent's run ends in `ends`. */
export function groupRecords(
  records: usize,
  count: u32,
  width: u32,
  parentCount: u32,
  ends: usize,
  order: usize,
): void {
  const bytes = (width + 1) * 8;
  memory.fill(ends, 0, (parentCount + 1) * 4);
  for (let i: u32 = 0; i < count; i++) {
    const next = load<u32>(records + i * bytes + width * 8, 4) + 1;
    set<u32>(ends, next, get<u32>(ends, next) + 1);
  }
  for (let parent: u32 = 1; parent < parentCount; parent++)
    set<u32>(ends, parent, get<u32>(ends, parent) + get<u32>(ends, parent - 1));
  for (let i: u32 = 0; i < count; i++) {
    const record = records + i * bytes;
    const parent = load<u32>(record + width * 8, 4);
    const place = get<u32>(ends, parent);
    set<usize>(order, place, record);
    set<u32>(ends, parent, place + 1);
  }
}

/** Copies the best `limit` grouped records of each parent to `out`, and sets the floors. Returns how many. */
export function keepBest(
  order: usize,
  ends: usize,
  parentCount: u32,
  width: u32,
  limit: u32,
  sorted: bool,
  floors: usize,
  out: usize,
): u32 {
  let kept: u32 = 0;
  let start: u32 = 0;
  for (let parent: u32 = 0; parent < parentCount; parent++) {
    const end = get<u32>(ends, parent);
    const cut = start + min(end - start, limit);
    const full = end - start >= limit;
    if (sorted || full) arrange(order, start, end, cut, width, sorted);
    for (let i = start; i < cut; i++) copyWords(out + kept++ * (width + 1) * 8, get<u32>(order, i), width + 1);
    if (full) copyWords(floors + parent * width * 8, get<u32>(order, cut - 1), width);
    start = end;
  }
  return kept;
}

export function splitRecords(records: usize, count: u32, width: u32, outIds: usize, outParents: usize): void {
  for (let i: u32 = 0; i < count; i++) {
    const tail = records + (i * (width + 1) + width) * 8;
    set<u32>(outIds, i, load<u32>(tail));
    set<u32>(outParents, i, load<u32>(tail, 4));
  }
}

/** Copies the records whose new parent is not NONE, under that parent. Returns how many. */
export function moveRecords(records: usize, count: u32, width: u32, parents: usize, out: usize): u32 {
  const bytes = (width + 1) * 8;
  let moved: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const parent = get<u32>(parents, i);
    if (parent === NONE) continue;
    const record = out + moved++ * bytes;
    copyWords(record, records + i * bytes, width + 1);
    store<u32>(record + width * 8, parent, 4);
  }
  return moved;
}
