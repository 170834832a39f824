/** Sizes and switches that change how a result is reached, and never the result. Tests force each of them. */
export interface Tuning {
  /** Rows a kernel call. A block's buffers stay in the first-level cache. */
  blockDocs: number;
  /** Documents in a unit of work: a multiple of 64. */
  rangeDocs: number;
  /** Documents are first summed up in a cube where there are this many for each of its cells. */
  cubeRows: number;
  /** Bytes of segments in an arena. */
  arenaSegmentBytes: number;
  /** Partials that weigh more than this are folded in the workers. */
  foldRows: number;
  /** A round of at most this many values runs on the main thread, which costs less than posting it. */
  inlineValues: number;
  /** Another form of a column is derived where it would spare a search this many values. */
  deriveValues: number;
  /** It is built once this many searches have wanted it. */
  deriveAfter: number;
  storedCounts: boolean;
  fewRows: boolean;
  multiValued: boolean;
  table?: "dense" | "hashed";
  saveHits?: boolean;
  byParent?: boolean;
  /** A power of 2, or 0 for never. */
  partitions?: number;
}

export const DEFAULT_TUNING: Tuning = {
  blockDocs: 2048,
  rangeDocs: 32768,
  cubeRows: 3,
  arenaSegmentBytes: 1.5 * 2 ** 30,
  foldRows: 400_000,
  inlineValues: 16384,
  deriveValues: 2 ** 16,
  deriveAfter: 3,
  storedCounts: true,
  fewRows: true,
  multiValued: false,
};
