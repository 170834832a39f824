import { readdir, rename } from "node:fs/promises";
import { join } from "node:path";
import {
  COMMIT_FILE,
  type CommitPoint,
  DATA_FILE,
  filesOf,
  type Metadata,
  NEXT_COMMIT_FILE,
  readCommitPoint,
  type StoredFile,
} from "./commit-point.js";
import { discard, onDisk, syncFolder } from "./disk.js";
import { writeEnvelope } from "./envelope.js";

/** Bytes that never change. A later commit that has the same `key` keeps their file. */
interface Block {
  key: object;
  bytes: Uint8Array;
}

export interface SegmentBlocks {
  segment: Block;
  live?: Block;
}

/** Half of libuv's threads, so that the host's own file calls do not wait behind our syncs. */
const WRITERS = 2;

/** One index's files. Its commit point is replaced in one rename, after all that it names is on the disk. */
export class IndexFolder {
  readonly path: string;
  private readonly stored: WeakMap<object, StoredFile> = new WeakMap();
  /** The data files that may exist. */
  private readonly names: Set<string> = new Set();
  private lastNumber: number = 0;
  /** The text of the commit point, when it is known to be durable. */
  private durable: string | undefined;

  constructor(path: string) {
    this.path = path;
  }

  /** Reads the commit point, and removes what an interrupted commit left behind. */
  async open(): Promise<CommitPoint> {
    const point = await readCommitPoint(this.path);
    // A process may have died between its rename and its sync.
    await syncFolder(this.path);
    const found = await onDisk("read", this.path, () => readdir(this.path));
    for (const name of found.filter((each) => DATA_FILE.test(each))) {
      this.names.add(name);
      this.lastNumber = Math.max(this.lastNumber, Number.parseInt(name, 10));
    }
    this.durable = JSON.stringify(point);
    await discard(join(this.path, NEXT_COMMIT_FILE));
    await this.keepOnly(point);
    return point;
  }

  /** Notes that a block was read from a file. */
  remember(key: object, file: StoredFile): void {
    this.stored.set(key, file);
  }

  /** Calls must not overlap. After a failure the folder holds the commit before, or this one, whole. */
  async commit({ mappings, settings }: Metadata, segments: readonly SegmentBlocks[]): Promise<void> {
    const fresh = segments
      .flatMap(({ segment, live }) => [
        { ...segment, kind: "segment" as const },
        ...(live ? [{ ...live, kind: "live" as const }] : []),
      ])
      .filter(({ key }) => !this.names.has(this.stored.get(key)?.name ?? ""))
      .map((block) => ({ ...block, name: `${++this.lastNumber}.${block.kind}` }));
    const fileOf = ({ key }: Block): StoredFile => this.stored.get(key) as StoredFile;
    const next = join(this.path, NEXT_COMMIT_FILE);
    let point: CommitPoint;
    let text: string;
    try {
      await eachInParallel(fresh, async ({ key, bytes, kind, name }) => {
        const checksum = await writeEnvelope(join(this.path, name), kind, bytes);
        this.stored.set(key, { name, bytes: bytes.length, checksum });
      });
      const files = segments.map(({ segment, live }) => ({ file: fileOf(segment), live: live && fileOf(live) }));
      point = { mappings, settings, segments: files };
      text = JSON.stringify(point);
      if (text === this.durable) return;
      await writeEnvelope(next, "commit", Buffer.from(text));
      if (fresh.length > 0) await syncFolder(this.path);
    } catch (error) {
      // A full disk gets its space back, and a file whose sync failed is never trusted again.
      await Promise.all([next, ...fresh.map(({ name }) => join(this.path, name))].map(discard));
      throw error;
    }
    for (const { name } of fresh) this.names.add(name);
    this.durable = undefined;
    const path = join(this.path, COMMIT_FILE);
    await onDisk("replace", path, () => rename(next, path));
    await syncFolder(this.path);
    this.durable = text;
    await this.keepOnly(point);
  }

  private async keepOnly(point: CommitPoint): Promise<void> {
    const kept = new Set(filesOf(point).map(({ name }) => name));
    const unused = [...this.names].filter((name) => !kept.has(name));
    for (const name of unused) this.names.delete(name);
    await eachInParallel(unused, (name) => discard(join(this.path, name)));
  }
}

/** Starts no more after a failure, and reports it only when those under way have ended. */
async function eachInParallel<Item>(items: readonly Item[], action: (item: Item) => Promise<void>): Promise<void> {
  const errors: unknown[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < items.length && errors.length === 0) await action(items[next++]).catch((error) => errors.push(error));
  };
  await Promise.all(Array.from({ length: WRITERS }, work));
  if (errors.length > 0) throw errors[0];
}
