// A sieve is a table with a byte, 0 or 1, for each value of 16 bits. A wider value is looked up by its low 16 bits, so a
// few pass that should not; whoever sieves checks them again.
import { get, set } from "./shared";

function passes<T>(sieve: usize, at: usize): u32 {
  return get<u8>(sieve, sizeof<T>() === 1 ? u32(load<u8>(at)) : u32(load<u16>(at)));
}

function anyOfFour<T>(sieve: usize, at: usize): u32 {
  if (sizeof<T>() === 1)
    return passes<T>(sieve, at) | passes<T>(sieve, at + 1) | passes<T>(sieve, at + 2) | passes<T>(sieve, at + 3);
  const front = load<u8>(sieve + load<u16>(at)) | load<u8>(sieve + load<u16>(at, sizeof<T>()));
  return front | load<u8>(sieve + load<u16>(at, sizeof<T>() * 2)) | load<u8>(sieve + load<u16>(at, sizeof<T>() * 3));
}

function listPassing<T>(values: usize, from: u32, to: u32, sieve: usize, sparse: bool, out: usize, capacity: u32): u32 {
  let found: u32 = 0;
  let position = from;
  for (; position + 8 <= to && found + 8 <= capacity; position += 8) {
    const at = values + position * sizeof<T>();
    if (
      sparse &&
      (inline.always(anyOfFour<T>(sieve, at)) | inline.always(anyOfFour<T>(sieve, at + sizeof<T>() * 4))) === 0
    )
      continue;
    for (let i: u32 = 0; i < 8; i += 2) {
      set<u32>(out, found, position + i);
      found += passes<T>(sieve, at + i * sizeof<T>());
      set<u32>(out, found, position + i + 1);
      found += passes<T>(sieve, at + (i + 1) * sizeof<T>());
    }
  }
  for (; position < to && found < capacity; position++) {
    set<u32>(out, found, position);
    found += passes<T>(sieve, values + position * sizeof<T>());
  }
  return found;
}

/** Lists the positions in [from, to) whose value passes, up to `capacity` of them. `sparse` says that few will. */
export function sieveValues(
  values: usize,
  width: i32,
  from: u32,
  to: u32,
  sieve: usize,
  sparse: bool,
  out: usize,
  capacity: u32,
): u32 {
  if (width === 1) return listPassing<u8>(values, from, to, sieve, sparse, out, capacity);
  if (width === 2) return listPassing<u16>(values, from, to, sieve, sparse, out, capacity);
  return listPassing<u32>(values, from, to, sieve, sparse, out, capacity);
}
