// The front-coded dictionary of src/segment/dictionary.ts: blocks of 16 terms, each term as the length that it shares
// with the one before and the bytes that follow.
import { bitAt, get, set, setBit } from "./shared";

function writeExcess(to: usize, length: u32): usize {
  if (length < 15) return to;
  let at = to;
  let rest = length - 15;
  for (; rest >= 128; rest >>= 7) store<u8>(at++, u8(rest | 128));
  store<u8>(at, u8(rest));
  return at + 1;
}

function copyPadded(to: usize, from: usize, length: u32): void {
  for (let i: u32 = 0; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

/** Encodes the interned `entries` in the given order. Returns the size of the largest block once decoded. */
export function encodeTerms(entries: usize, order: usize, count: u32, outBlocks: usize, out: usize): u32 {
  let at = out;
  let previous: usize = 0;
  let previousLength: u32 = 0;
  let decoded: u32 = 0;
  let largest: u32 = 0;
  for (let ord: u32 = 0; ord < count; ord++) {
    const entry = entries + get<u32>(order, ord) * 16;
    const term = load<u32>(entry, 8);
    const length = load<u32>(entry, 12);
    if ((ord & 15) === 0) {
      set<u32>(outBlocks, ord >> 4, u32(at - out));
      previousLength = 0;
      decoded = 0;
    }
    let shared: u32 = 0;
    while (shared < min(length, previousLength) && load<u8>(term + shared) === load<u8>(previous + shared)) shared++;
    store<u8>(at, u8((min(shared, 15) << 4) | min(length - shared, 15)));
    at = writeExcess(writeExcess(at + 1, shared), length - shared);
    copyPadded(at, term + shared, length - shared);
    at += length - shared;
    previous = term;
    previousLength = length;
    decoded += length;
    largest = max(largest, decoded);
  }
  set<u32>(outBlocks, (count + 15) >> 4, u32(at - out));
  return largest;
}

/** A length in the low half, and the address after its excess in the high half. */
function readLength(from: usize, nibble: u32): u64 {
  let at = from;
  let length = nibble;
  for (let shift: u32 = 0, more = nibble === 15; more; shift += 7) {
    const byte = u32(load<u8>(at++));
    length += (byte & 127) << shift;
    more = byte >= 128;
  }
  return (u64(at) << 32) | u64(length);
}

/** Spells out a block's terms, one after another, with count + 1 offsets. */
export function decodeBlock(block: usize, count: u32, outBytes: usize, outOffsets: usize): void {
  let at = block;
  let previous: u32 = 0;
  let end: u32 = 0;
  store<u32>(outOffsets, 0);
  for (let i: u32 = 0; i < count; i++) {
    const lengths = u32(load<u8>(at));
    const shared = inline.always(readLength(at + 1, lengths >> 4));
    const suffix = inline.always(readLength(usize(shared >> 32), lengths & 15));
    at = usize(suffix >> 32);
    copyPadded(outBytes + end, outBytes + previous, u32(shared));
    copyPadded(outBytes + end + u32(shared), at, u32(suffix));
    at += u32(suffix);
    previous = end;
    end += u32(shared) + u32(suffix);
    set<u32>(outOffsets, i + 1, end);
  }
}

/** A bit for each of up to 32 terms that the automaton accepts. */
export function runAutomaton(
  bytes: usize,
  offsets: usize,
  count: u32,
  classes: usize,
  classCount: u32,
  transitions: usize,
  accepting: usize,
): u32 {
  let accepted: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    let state: i32 = 0;
    for (let at = bytes + get<u32>(offsets, i), end = bytes + get<u32>(offsets, i + 1); at < end && state >= 0; at++) {
      state = get<i32>(transitions, u32(state) * classCount + u32(get<u8>(classes, load<u8>(at))));
    }
    if (state >= 0) accepted |= u32(get<u8>(accepting, state) !== 0) << i;
  }
  return accepted;
}

function scramble(word: u32): u32 {
  return rotl<u32>(word * 0xcc9e2d51, 15) * 0x1b873593;
}

function murmur3(term: usize, length: u32, seed: u32): i32 {
  let hash = seed;
  const whole = length & ~3;
  for (let i: u32 = 0; i < whole; i += 4) hash = rotl<u32>(hash ^ scramble(load<u32>(term + i)), 13) * 5 + 0xe6546b64;
  hash ^= scramble(load<u32>(term + whole) & ((1 << ((length & 3) * 8)) - 1)) ^ length;
  hash = (hash ^ (hash >> 16)) * 0x85ebca6b;
  hash = (hash ^ (hash >> 13)) * 0xc2b2ae35;
  return i32(hash ^ (hash >> 16));
}

/** A bit for each of up to 32 terms that fall in `partition`, by the hash that Elasticsearch uses for terms. */
export function partitionTerms(bytes: usize, offsets: usize, count: u32, partition: i32, partitions: i32): u32 {
  let accepted: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const start = get<u32>(offsets, i);
    const rest = murmur3(bytes + start, get<u32>(offsets, i + 1) - start, 31) % partitions;
    accepted |= u32((rest < 0 ? rest + partitions : rest) === partition) << i;
  }
  return accepted;
}

/** Lists the blocks that hold the stored values `ords`, each an ordinal + 1 or 0, and are not yet in `seen`, and adds them to it. */
export function newBlocks(ords: usize, count: u32, seen: usize, out: usize): u32 {
  let found: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const stored = get<u32>(ords, i);
    const block = (stored - 1) >> 4;
    if (stored === 0 || bitAt(seen, block)) continue;
    setBit(seen, block);
    set<u32>(out, found++, block);
  }
  return found;
}

/** Spells out one term, which needs room for the longest of its block. Returns its length. */
function spellTerm(blocks: usize, bytes: usize, ord: u32, out: usize): u32 {
  let at = bytes + get<u32>(blocks, ord >> 4);
  let length: u32 = 0;
  for (let i: u32 = 0; i <= (ord & 15); i++) {
    const lengths = u32(load<u8>(at));
    if (lengths < 0xf0 && (lengths & 15) !== 15) {
      v128.store(out + (lengths >> 4), v128.load(at, 1));
      at += (lengths & 15) + 1;
      length = (lengths >> 4) + (lengths & 15);
      continue;
    }
    const shared = inline.always(readLength(at + 1, lengths >> 4));
    const suffix = inline.always(readLength(usize(shared >> 32), lengths & 15));
    at = usize(suffix >> 32);
    inline.always(copyPadded(out + u32(shared), at, u32(suffix)));
    at += u32(suffix);
    length = u32(shared) + u32(suffix);
  }
  return length;
}

/** Spells out terms one after another, and notes where each ends, until fewer than `reserve` bytes are left. Returns how many. */
export function spellTerms(
  blocks: usize,
  bytes: usize,
  ords: usize,
  count: u32,
  out: usize,
  room: u32,
  reserve: u32,
  ends: usize,
): u32 {
  // Reading ahead, with no branch in between, lets the cache misses overlap.
  let touched: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const ord = get<u32>(ords, i);
    const start = get<u32>(blocks, ord >> 4);
    const near = bytes + start + (((get<u32>(blocks, (ord >> 4) + 1) - start) * ((ord & 15) + 1)) >> 4);
    touched += u32(load<u8>(bytes + start)) + u32(load<u8>(near)) + u32(load<u8>(max(near - 64, bytes + start)));
  }
  set<u32>(ends, count, touched);
  let done: u32 = 0;
  for (let end: u32 = 0; done < count && end + reserve <= room; done++) {
    end += inline.always(spellTerm(blocks, bytes, get<u32>(ords, done), out + end));
    set<u32>(ends, done, end);
  }
  return done;
}
