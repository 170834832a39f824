import type { Column, Segment } from "./segment.js";

export function eachBit(words: Uint32Array, end: number, action: (index: number) => void): void {
  for (let word = 0; word < words.length; word++) {
    for (let bits = words[word]; bits !== 0; bits &= bits - 1) {
      const index = word * 32 + 31 - Math.clz32(bits & -bits);
      if (index < end) action(index);
    }
  }
}

/** Calls `action` for each term of each document in a bitset. */
export function eachOrd(segment: Segment, column: Column, docs: Uint32Array, action: (ord: number) => void): void {
  const { arena, maxDoc } = segment;
  const starts = column.starts ? arena.view(Uint32Array, column.starts, maxDoc + 1) : undefined;
  const stored = segment.unsigned(column.values, column.width, starts ? column.valueCount : maxDoc);
  eachBit(docs, maxDoc, (doc) => {
    for (let at = starts ? starts[doc] : doc, end = starts ? starts[doc + 1] : doc + 1; at < end; at++)
      if (stored[at] > 0) action(stored[at] - 1);
  });
}
