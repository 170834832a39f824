/**
 * A rounding of dates over some range, in a form that needs no calendar. For a value v, take the last piece p with
 * `starts[p] <= v`; v's bucket is `firsts[p] + Math.floor((v - origins[p]) / steps[p])`.
 *
 * Days in Berlin, where clocks skip an hour at 02:00 on 29 March:
 *
 *     start    27 March   29 March 03:00   30 March
 *     origin   27 March   29 March         30 March
 *     step     24 h       Infinity         24 h
 *     first    0          2                3
 */
export interface Pieces {
  /** Ascending. */
  starts: Float64Array;
  /** The key of bucket `firsts[p]`, which is never after `starts[p]`. */
  origins: Float64Array;
  /** Infinity for a piece that lies in one bucket. */
  steps: Float64Array;
  /** Not always ascending: clocks that go back across midnight return to the day before. */
  firsts: Float64Array;
  /** How many buckets the pieces up to and including this one reach. Only `pieceKey` needs it. */
  reached: Float64Array;
  /** The number of buckets, empty ones included. Their indexes ascend with their keys. */
  count: number;
}

/** The key of a bucket. */
export function pieceKey({ origins, steps, firsts, reached }: Pieces, index: number): number {
  let low = 0;
  let high = reached.length - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (reached[middle] > index) high = middle;
    else low = middle + 1;
  }
  return index === firsts[low] ? origins[low] : origins[low] + (index - firsts[low]) * steps[low];
}
