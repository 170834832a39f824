// An arena's page table holds the owner of each page, or 0. It takes no lock, so a thread that dies holds up nobody.
import { get, set } from "./shared";

function leastOfSixteen(at: usize): v128 {
  return i32x4.min_u(i32x4.min_u(v128.load(at), v128.load(at, 16)), i32x4.min_u(v128.load(at, 32), v128.load(at, 48)));
}

function allTaken(at: usize): bool {
  return i32x4.all_true(i32x4.min_u(leastOfSixteen(at), leastOfSixteen(at + 64)));
}

function nextFree(table: usize, from: u32, limit: u32): u32 {
  let page = from;
  while (page + 32 <= limit && allTaken(table + page * 4)) page += 32;
  while (page + 4 <= limit && i32x4.all_true(v128.load(table + page * 4))) page += 4;
  while (page < limit && get<u32>(table, page) !== 0) page++;
  return page;
}

function raise(mark: usize, value: u32): void {
  let seen = atomic.load<u32>(mark);
  while (seen < value) seen = atomic.cmpxchg<u32>(mark, seen, value);
}

/** Gives `owner` the first free run of `count` pages. Returns its first page, or 0 when there is none. */
export function claimPages(table: usize, highWater: usize, first: u32, limit: u32, count: u32, owner: u32): u32 {
  let start = nextFree(table, first, limit);
  while (start + count <= limit) {
    const end = start + count;
    let page = start;
    while (page < end && get<u32>(table, page) === 0) page++;
    if (page === end) {
      raise(highWater, end);
      page = start;
      while (page < end && atomic.cmpxchg<u32>(table + page * 4, 0, owner) === 0) page++;
      if (page === end) return start;
      freePages(table, start, page - start);
    }
    start = nextFree(table, page, limit);
  }
  return 0;
}

export function freePages(table: usize, first: u32, count: u32): void {
  for (let page = first; page < first + count; page++) atomic.store<u32>(table + page * 4, 0);
}

/** Frees every page of `owner`, and returns how many there were. */
export function releasePages(table: usize, highWater: usize, owner: u32): u32 {
  const limit = atomic.load<u32>(highWater);
  const wanted = i32x4.splat(owner);
  let freed: u32 = 0;
  for (let group: u32 = 0; group < limit; group += 4) {
    if (!v128.any_true(i32x4.eq(v128.load(table + group * 4), wanted))) continue;
    for (let page = group; page < group + 4; page++) {
      if (get<u32>(table, page) !== owner) continue;
      atomic.store<u32>(table + page * 4, 0);
      freed++;
    }
  }
  return freed;
}

export function fillBytes(to: usize, value: u32, bytes: usize): void {
  memory.fill(to, u8(value), bytes);
}

export function copyBytes(to: usize, from: usize, bytes: usize): void {
  memory.copy(to, from, bytes);
}

export function fill32(to: usize, value: u32, count: u32): void {
  const values = i32x4.splat(value);
  for (let i: u32 = 0; i < count; i += 4) v128.store(to + i * 4, values);
}

export function fill64(to: usize, value: i64, count: u32): void {
  for (let i: u32 = 0; i < count; i++) set<i64>(to, i, value);
}
