import type { IndexMappings } from "../mapping/index-mappings.js";
import type { LiveSegment, Runtime } from "../search/searchable.js";
import { ID_COLUMN } from "../segment/chunk.js";
import type { DeleteJob } from "../segment/deletes.js";
import { Mutex } from "./mutex.js";
import { releaseSegment, retainSegment, withLive } from "./segments.js";
import { Snapshot } from "./snapshot.js";
import { type Write, WriteBuffer } from "./write-buffer.js";

/**
 * Applies an index's writes and merges, one step at a time. A step that fails leaves everything as it was.
 *
 *     buffer --flush--> head --publish--> current
 *
 * Commits and merges work on the head, and searches on the current snapshot, so only a refresh shows a write.
 */
export class Publisher {
  head: readonly LiveSegment[];
  current: Snapshot;
  readonly buffer: WriteBuffer;
  private readonly runtime: Runtime;
  private readonly mappings: IndexMappings;
  private readonly mutex: Mutex = new Mutex();
  /** Whether the head has writes that the snapshot lacks. */
  private isAhead: boolean = false;

  /** It takes over the holds on `segments`. */
  constructor(runtime: Runtime, mappings: IndexMappings, segments: readonly LiveSegment[] = []) {
    this.runtime = runtime;
    this.mappings = mappings;
    this.buffer = new WriteBuffer(runtime, mappings);
    this.head = segments;
    this.current = new Snapshot(runtime, mappings, segments.map(retainSegment));
  }

  get hasUnseenWrites(): boolean {
    return this.isAhead || !this.buffer.isEmpty;
  }

  flush(): Promise<void> {
    return this.mutex.share("flush", () => this.applyBuffer());
  }

  refresh(): Promise<void> {
    return this.mutex.share("refresh", async () => {
      await this.applyBuffer();
      await (this.isAhead ? this.publish() : this.buildEagerOrdinals(this.current));
    });
  }

  /** Puts other segments, with the same live documents, in place of the head. */
  replace(change: (segments: readonly LiveSegment[]) => readonly LiveSegment[]): Promise<void> {
    return this.mutex.run(async () => {
      this.setHead(change(this.head));
      if (!this.isAhead) await this.publish();
    });
  }

  /** Frees everything once no search reads it. */
  close(): Promise<void> {
    return this.mutex.run(async () => {
      await this.buffer.discard();
      this.setHead([]);
      await this.publish();
    });
  }

  private async applyBuffer(): Promise<void> {
    this.buffer.seal();
    const writes = [...this.buffer.sealed];
    if (writes.length === 0) return;
    // A build may have failed for want of the memory that another was using, so each gets a turn by itself.
    await Promise.allSettled(writes.map(({ building }) => building));
    for (const write of writes) await write.build(this.runtime);
    await this.applyWrites(writes);
    this.isAhead = true;
    await Promise.all(this.buffer.sealed.splice(0, writes.length).map((write) => write.discard()));
  }

  private async applyWrites(writes: readonly Write[]): Promise<void> {
    const segments = [...this.head];
    const steps = writes.map(({ owned, deletes }): DeleteJob["writes"][number] => {
      const older = segments.length;
      if (owned) segments.push(owned);
      return { older, hasSegment: owned !== undefined, deletes };
    });
    const touchesIds = writes.some(({ owned, deletes }) => deletes.length > 0 || owned?.segment.columns.has(ID_COLUMN));
    const job: DeleteJob = {
      segments: segments.map(({ segment, live }) => ({ ref: segment.ref, live })),
      writes: steps,
    };
    const changes = touchesIds ? await this.runtime.pool.runToEnd("applyDeletes", job, { urgent: true }) : [];
    const changed: LiveSegment[] = [];
    try {
      for (const [i, bits] of changes.entries()) {
        if (!bits) continue;
        segments[i] = withLive(this.runtime, segments[i], bits);
        changed.push(segments[i]);
      }
      this.setHead(segments);
    } finally {
      for (const owned of changed) releaseSegment(owned);
    }
  }

  private setHead(segments: readonly LiveSegment[]): void {
    const before = this.head;
    this.head = segments.filter(({ liveCount }) => liveCount > 0).map(retainSegment);
    for (const owned of before) releaseSegment(owned);
  }

  private async publish(): Promise<void> {
    const before = this.current;
    const next = new Snapshot(this.runtime, this.mappings, this.head.map(retainSegment), before);
    await this.buildEagerOrdinals(next);
    this.current = next;
    this.isAhead = false;
    before.release();
  }

  /** A map that cannot be built holds up no write. The search that needs it tries again, and hears the error. */
  private async buildEagerOrdinals(snapshot: Snapshot): Promise<void> {
    const eager = [...this.mappings.all()].filter(({ definition }) => definition.eager_global_ordinals);
    await Promise.allSettled(eager.map(({ column }) => snapshot.ordinals(column)));
  }
}
