import fc from "fast-check";
import { options, pick, sometimes } from "./generators/choices.js";
import { sample } from "./seed.js";

/** How an index is built and run. None of it may show in a response. */
export interface Layout {
  name: string;
  threads: number;
  /** Each segment's share of the documents. A share of 0 is a refresh with nothing to seal. */
  shares: number[];
  tuning: Record<string, unknown>;
  /** Documents with an `_id` replace other versions of themselves, among others that are then deleted. */
  rewritten?: boolean;
  /** The segments that a forced merge leaves. */
  mergedTo?: number;
  /** The index is stored, and opened by another engine. */
  reopened?: boolean;
}

export const FIXED_LAYOUTS: Layout[] = [
  { name: "one segment", threads: 0, shares: [1], tuning: {} },
  { name: "two threads", threads: 2, shares: [3, 0, 5, 1], tuning: { rangeDocs: 64, inlineValues: 0, cubeRows: 0 } },
  {
    name: "hashed",
    threads: 0,
    shares: [0, 2, 9, 0.03, 4, 0],
    tuning: { table: "hashed", blockDocs: 7, saveHits: true, storedCounts: false, byParent: true, fewRows: false },
  },
  {
    name: "dense",
    threads: 0,
    shares: [1, 1, 1],
    tuning: { table: "dense", blockDocs: 64, rangeDocs: 128, saveHits: false, multiValued: true },
  },
  {
    name: "many arenas",
    threads: 3,
    shares: [1, 4, 1, 2],
    tuning: { arenaSegmentBytes: 1, foldRows: 0, rangeDocs: 64, partitions: 4 },
  },
  {
    name: "rewritten and reopened",
    threads: 2,
    shares: [5, 1, 3],
    tuning: { deriveValues: 0, deriveAfter: 1, cubeRows: 0, blockDocs: 13 },
    rewritten: true,
    reopened: true,
  },
  {
    name: "derived in many arenas",
    threads: 0,
    shares: [2, 3, 1],
    tuning: { deriveValues: 0, deriveAfter: 1, arenaSegmentBytes: 1, rangeDocs: 64, blockDocs: 5, partitions: 2 },
    rewritten: true,
  },
  { name: "rewritten and merged", threads: 0, shares: [2, 1, 4, 1], tuning: {}, rewritten: true, mergedTo: 2 },
];

const randomLayout = fc.record({
  threads: pick([0, 1, 2]),
  shares: fc.array(fc.nat(9), { maxLength: 6 }).map((shares) => [...shares, 1]),
  rewritten: fc.boolean(),
  mergedTo: pick([undefined, undefined, 1, 3]),
  reopened: fc.boolean(),
  tuning: options({
    inlineValues: sometimes(pick([0]), 1),
    deriveValues: sometimes(pick([0]), 1),
    deriveAfter: pick([1]),
    cubeRows: sometimes(pick([0]), 1),
    byParent: sometimes(fc.boolean(), 1),
    partitions: sometimes(pick([1, 8]), 1),
    blockDocs: sometimes(pick([1, 7, 64]), 1),
    rangeDocs: sometimes(pick([64, 128]), 1),
    arenaSegmentBytes: sometimes(pick([1])),
    table: sometimes(pick(["dense", "hashed"]), 1),
    foldRows: sometimes(pick([0]), 1),
    saveHits: sometimes(fc.boolean(), 1),
    storedCounts: sometimes(pick([false])),
    fewRows: sometimes(pick([false])),
    multiValued: sometimes(pick([true])),
  }),
});

/** The fixed layouts, and one that differs by family and seed. */
export function layoutsFor(family: string): Layout[] {
  return [...FIXED_LAYOUTS, { name: "random", ...sample(randomLayout, 1, family)[0] }];
}

export function splitIntoSegments<Doc>(docs: Doc[], shares: number[]): Doc[][] {
  const sumUpTo = (end: number): number => shares.slice(0, end).reduce((sum, share) => sum + share, 0);
  const cut = (end: number): number => Math.round((docs.length * sumUpTo(end)) / sumUpTo(shares.length));
  return shares.map((_, at) => docs.slice(cut(at), cut(at + 1)));
}
