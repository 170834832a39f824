import { wordsFor } from "../memory/kernels.js";
import type { LiveSegment } from "../search/searchable.js";
import type { Metadata } from "../store/commit-point.js";
import type { IndexFolder, SegmentBlocks } from "../store/index-folder.js";
import { Mutex } from "./mutex.js";
import { releaseSegment, retainSegment } from "./segments.js";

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
