import { wordsFor } from "../memory/kernels.js";

/** Which documents a column's values belong to. */
export interface Shape {
  /** The document of each value. Null when every document has exactly one. */
  docs: Uint32Array | null;
  docCount: number;
  docsWithValue: number;
  maxValuesPerDoc: number;
  /** Set when a document has several values, or the multi-valued form is forced. */
  starts: Uint32Array | null;
  present: Uint32Array | null;
}

export function shapeOf(docs: Uint32Array | null, docCount: number, multiValued: boolean): Shape {
  if (!docs) {
    const starts = multiValued ? Uint32Array.from({ length: docCount + 1 }, (_, doc) => doc) : null;
    return { docs, docCount, docsWithValue: docCount, maxValuesPerDoc: 1, starts, present: null };
  }
  const starts = new Uint32Array(docCount + 1);
  for (let i = 0; i < docs.length; i++) starts[docs[i] + 1]++;
  const present = new Uint32Array(wordsFor(docCount) * 2);
  let docsWithValue = 0;
  let maxValuesPerDoc = 0;
  for (let doc = 0; doc < docCount; doc++) {
    const count = starts[doc + 1];
    starts[doc + 1] += starts[doc];
    if (count === 0) continue;
    present[doc >>> 5] |= 1 << doc;
    docsWithValue++;
    if (count > maxValuesPerDoc) maxValuesPerDoc = count;
  }
  return {
    docs,
    docCount,
    docsWithValue,
    maxValuesPerDoc,
    starts: multiValued || maxValuesPerDoc > 1 ? starts : null,
    present: docsWithValue < docCount ? present : null,
  };
}

const SHORT_RUN = 24;

/** Sorts each document's values, with -0 before 0. */
export function sortRuns(values: Uint32Array | Float64Array | BigInt64Array, { starts, maxValuesPerDoc }: Shape): void {
  if (!starts || maxValuesPerDoc < 2) return;
  for (let doc = 0; doc + 1 < starts.length; doc++) {
    const start = starts[doc];
    const end = starts[doc + 1];
    if (end - start > SHORT_RUN) values.subarray(start, end).sort();
    for (let i = start + 1; i < end; i++) {
      const value = values[i];
      let place = i;
      for (
        ;
        place > start && (values[place - 1] > value || (Object.is(value, -0) && Object.is(values[place - 1], 0)));
        place--
      ) {
        values[place] = values[place - 1];
      }
      values[place] = value;
    }
  }
}
