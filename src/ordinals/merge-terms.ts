import { compareTerms, type Term, type TermCursor } from "./terms.js";

/** As many bytes as a double holds exactly. */
const KEY_BYTES = 6;

/** How many leading bytes all the terms have in common, and so need no comparing. */
function commonPrefix(cursors: readonly TermCursor[]): number {
  let prefix: Uint8Array | undefined;
  for (const cursor of cursors) {
    for (const ord of cursor.size === 0 ? [] : [0, cursor.size - 1]) {
      cursor.seek(ord);
      prefix ??= Uint8Array.from(cursor.bytes.subarray(0, cursor.length));
      const differs = prefix.findIndex((byte, i) => i >= cursor.length || byte !== cursor.bytes[i]);
      if (differs >= 0) prefix = prefix.subarray(0, differs);
    }
  }
  return prefix?.length ?? 0;
}

function leadingKey({ bytes, length }: Term, skip: number): number {
  let key = 0;
  for (let i = skip; i < skip + KEY_BYTES; i++) key = key * 256 + (i < length ? bytes[i] : 0);
  return key;
}

/**
 * Merges sorted dictionaries with a priority queue, and numbers their distinct terms in order. Among equal terms the
 * earlier cursor comes first, and `onTerm` sees that one. Returns each dictionary's numbers.
 */
export function mergeTerms(
  cursors: readonly TermCursor[],
  onTerm: (term: Term, cursor: number) => void,
): Uint32Array[] {
  const skip = commonPrefix(cursors);
  const numbers = cursors.map((cursor) => new Uint32Array(cursor.size));
  const keys = new Float64Array(cursors.length);
  const queue = Int32Array.from(cursors.keys()).filter((index) => cursors[index].size > 0);
  let queued = queue.length;

  const before = (left: number, right: number): boolean =>
    keys[left] !== keys[right]
      ? keys[left] < keys[right]
      : (compareTerms(cursors[left], cursors[right]) || left - right) < 0;

  const sink = (from: number): void => {
    const moved = queue[from];
    let place = from;
    for (let child = place * 2 + 1; child < queued; child = place * 2 + 1) {
      if (child + 1 < queued && before(queue[child + 1], queue[child])) child++;
      if (!before(queue[child], moved)) break;
      queue[place] = queue[child];
      place = child;
    }
    queue[place] = moved;
  };

  for (const index of queue) {
    cursors[index].seek(0);
    keys[index] = leadingKey(cursors[index], skip);
  }
  for (let place = (queued >> 1) - 1; place >= 0; place--) sink(place);

  const last = { bytes: new Uint8Array(64), length: 0 };
  let lastKey = -1;
  let number = -1;
  while (queued > 0) {
    const index = queue[0];
    const cursor = cursors[index];
    if (keys[index] !== lastKey || compareTerms(cursor, last) !== 0) {
      number++;
      lastKey = keys[index];
      if (last.bytes.length < cursor.length) last.bytes = new Uint8Array(cursor.length * 2);
      for (let i = 0; i < cursor.length; i++) last.bytes[i] = cursor.bytes[i];
      last.length = cursor.length;
      onTerm(last, index);
    }
    numbers[index][cursor.ord] = number;
    if (cursor.next()) keys[index] = leadingKey(cursor, skip);
    else queue[0] = queue[--queued];
    sink(0);
  }
  return numbers;
}
