import { wordsFor } from "../memory/kernels.js";
import type { LiveSegment, Runtime } from "../search/searchable.js";
import type { Metadata, StoredSegment } from "../store/commit-point.js";
import type { IndexFolder, SegmentBlocks } from "../store/index-folder.js";
import { Mutex } from "./mutex.js";
import { createSegment, releaseSegment, retainSegment } from "./segments.js";

/** What a commit takes from its index. */
interface Committable {
  /** Applies the pending writes to `segments`. */
  flush(): Promise<void>;
  segments(): readonly LiveSegment[];
  metadata(): Metadata;
}

function blocksOf({ segment, live, liveLease }: LiveSegment): SegmentBlocks {
  const { arena, ref, byteLength, maxDoc } = segment;
  return {
    segment: { key: segment, bytes: arena.view(Uint8Array, ref.address, byteLength) },
    live: liveLease && { key: liveLease, bytes: arena.view(Uint8Array, live, wordsFor(maxDoc) * 8) },
  };
}

/** Writes an index to its folder. All who ask while one commit runs share the next. */
export class Committer {
  private readonly folder: IndexFolder;
  private readonly index: Committable;
  private readonly mutex: Mutex = new Mutex();

  constructor(folder: IndexFolder, index: Committable) {
    this.folder = folder;
    this.index = index;
  }

  commit(): Promise<void> {
    return this.mutex.share("commit", async () => {
      await this.index.flush();
      const held = this.index.segments().map(retainSegment);
      try {
        await this.folder.commit(this.index.metadata(), held.map(blocksOf));
      } finally {
        for (const owned of held) releaseSegment(owned);
      }
    });
  }
}

async function readSegment(runtime: Runtime, folder: IndexFolder, { file, live }: StoredSegment): Promise<LiveSegment> {
  const { pool, heap } = runtime;
  const owned = await createSegment(runtime, file.bytes, (into) =>
    pool.runToEnd("readBlock", { folder: folder.path, file, kind: "segment", into }),
  );
  folder.remember(owned.segment, file);
  if (!live) return owned;
  const { arena, maxDoc } = owned.segment;
  owned.liveLease = heap.lease();
  try {
    const into = { arena: arena.id, owner: owned.liveLease.id };
    owned.live = await pool.runToEnd("readBlock", { folder: folder.path, file: live, kind: "live", into });
    owned.liveCount = arena.kernels.countBits(owned.live, 0, maxDoc);
    folder.remember(owned.liveLease, live);
    return owned;
  } catch (error) {
    releaseSegment(owned);
    throw error;
  }
}

/** Reads the segments of a commit point, in parallel: all of them, or none. */
export async function readSegments(
  runtime: Runtime,
  folder: IndexFolder,
  stored: readonly StoredSegment[],
): Promise<LiveSegment[]> {
  const outcomes = await Promise.allSettled(stored.map((each) => readSegment(runtime, folder, each)));
  const segments = outcomes.flatMap((outcome) => (outcome.status === "fulfilled" ? outcome.value : []));
  const failure = outcomes.find((outcome) => outcome.status === "rejected");
  if (!failure) return segments;
  for (const owned of segments) releaseSegment(owned);
  throw failure.reason;
}
