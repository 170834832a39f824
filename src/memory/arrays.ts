import type { NumberArray } from "./arena.js";

/** The array itself if it holds `length` elements, or else a copy of at least twice its size. */
export function grown<Kind extends NumberArray>(array: Kind, length: number): Kind {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => Kind)(Math.max(length, array.length * 2));
  larger.set(array as never);
  return larger;
}

export function concatenated<Kind extends NumberArray>(parts: readonly Kind[]): Kind {
  if (parts.length === 1) return parts[0];
  const whole = new (parts[0].constructor as new (length: number) => Kind)(sumOf(parts, (part) => part.length));
  let length = 0;
  for (const part of parts) {
    whole.set(part as never, length);
    length += part.length;
  }
  return whole;
}

export function sumAll(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

/** The greatest distance between neighbours. */
export function longestRun(starts: Uint32Array): number {
  let longest = 0;
  for (let i = 1; i < starts.length; i++) longest = Math.max(longest, starts[i] - starts[i - 1]);
  return longest;
}

export function sumOf<Item>(items: Iterable<Item>, amount: (item: Item) => number): number {
  let sum = 0;
  for (const item of items) sum += amount(item);
  return sum;
}

/** The first index in [0, length) that `reached` holds for, or `length`. It must hold for every later one too. */
export function firstWhere(length: number, reached: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
