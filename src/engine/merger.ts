import { sumOf } from "../memory/arrays.js";
import type { LiveSegment, Runtime } from "../search/searchable.js";
import { allLive, clearBit, countOnes, viewBits } from "../segment/live-docs.js";
import { forcedMerges, liveBytes, nextMerge, type Span } from "./merge-policy.js";
import { Mutex } from "./mutex.js";
import type { Publisher } from "./publisher.js";
import { createSegment, releaseSegment, retainSegment, withLive, withWorkingMemory } from "./segments.js";

/** A merge spells its sources out, which takes about this many times their size. */
const WORKING_FACTOR = 3;

/** The merged segment's live documents, if some were deleted from its sources while it was built. */
function deletesSince(
  sources: readonly LiveSegment[],
  now: readonly LiveSegment[],
  maxDoc: number,
): Uint32Array | undefined {
  let bits: Uint32Array | undefined;
  let first = 0;
  for (const { segment, live, liveCount } of sources) {
    const current = now.find((each) => each.segment === segment);
    if (current?.liveCount !== liveCount) {
      bits ??= allLive(maxDoc);
      const before = viewBits(segment, live);
      const after = current && viewBits(segment, current.live);
      // A word at a time, since this is the main thread.
      for (let word = 0, merged = first; word * 32 < segment.maxDoc; word++) {
        const was = (before ? before[word] : -1) & (-1 >>> Math.max(0, word * 32 + 32 - segment.maxDoc));
        for (let lost = was & ~(after ? after[word] : 0); lost !== 0; lost &= lost - 1)
          clearBit(bits, merged + countOnes(was & ((lost & -lost) - 1)));
        merged += countOnes(was);
      }
    }
    first += liveCount;
  }
  return bits;
}

/** Merges an index's segments in the workers, one merge at a time, while searches and writes go on. */
export class Merger {
  private readonly runtime: Runtime;
  private readonly publisher: Publisher;
  private readonly mutex: Mutex = new Mutex();
  private scheduled: boolean = false;
  private stopped: boolean = false;

  constructor(runtime: Runtime, publisher: Publisher) {
    this.runtime = runtime;
    this.publisher = publisher;
  }

  /** Starts whatever merges are due. One that fails changes nothing, and is due again after the next refresh. */
  schedule(perTier: number): void {
    const due = (): Span | undefined => (this.stopped ? undefined : nextMerge(this.publisher.head, perTier));
    if (this.scheduled || !due()) return;
    this.scheduled = true;
    const mergeOne = async (): Promise<void> => {
      const span = due();
      if (span) await this.merge(this.publisher.head.slice(span.from, span.to));
    };
    this.mutex.run(mergeOne).then(
      () => {
        this.scheduled = false;
        this.schedule(perTier);
      },
      () => {
        this.scheduled = false;
      },
    );
  }

  force(maxSegments: number): Promise<void> {
    return this.mutex.run(async () => {
      const segments = this.publisher.head;
      for (const { from, to } of forcedMerges(segments, maxSegments)) {
        const wanted = segments.slice(from, to).map(({ segment }) => segment);
        if (!this.stopped) await this.merge(this.publisher.head.filter(({ segment }) => wanted.includes(segment)));
      }
    });
  }

  /** Starts no more merges, and settles when none runs. */
  stop(): Promise<void> {
    this.stopped = true;
    return this.settled();
  }

  /** Settles when the merges that have been asked for have ended. */
  settled(): Promise<void> {
    return this.mutex.run(async () => {});
  }

  private async merge(sources: readonly LiveSegment[]): Promise<void> {
    if (sources.length === 0) return;
    const { runtime } = this;
    const held = sources.map(retainSegment);
    try {
      const bytes = sumOf(sources, liveBytes);
      const refs = sources.map(({ segment, live }) => ({ ref: segment.ref, live }));
      const merged = await withWorkingMemory(runtime, bytes * WORKING_FACTOR, () =>
        createSegment(runtime, bytes, (into) => runtime.pool.runToEnd("merge", { sources: refs, into })),
      );
      held.push(merged);
      await this.publisher.replace((now) => {
        const isSource = (owned: LiveSegment): boolean => sources.some(({ segment }) => segment === owned.segment);
        const first = now.findIndex(isSource);
        const bits = first < 0 ? undefined : deletesSince(sources, now, merged.segment.maxDoc);
        const replacement = bits ? withLive(runtime, merged, bits) : merged;
        if (bits) held.push(replacement);
        return now.flatMap((owned, i) => (i === first ? replacement : isSource(owned) ? [] : owned));
      });
    } finally {
      for (const owned of held) releaseSegment(owned);
    }
  }
}
