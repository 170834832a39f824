import type { IndexMappings } from "../mapping/index-mappings.js";
import type { Runtime } from "../search/searchable.js";
import { ID_COLUMN } from "../segment/chunk.js";
import type { DeleteJob } from "../segment/deletes.js";
import { Mutex } from "./mutex.js";
import { type OwnedSegment, releaseSegment, retainSegment, withLive } from "./segments.js";
import { Snapshot } from "./snapshot.js";
import { type Write, WriteBuffer } from "./write-buffer.js";

/** Turns an index's writes and merges into snapshots, one at a time. A step that fails leaves everything as it was. */
export class Publisher {
  current: Snapshot;
  readonly buffer: WriteBuffer;
  private readonly runtime: Runtime;
  private readonly mappings: IndexMappings;
  private readonly mutex: Mutex = new Mutex();
  /** A refresh that has not begun, which later callers can share. */
  private queued: Promise<void> | undefined;

  /** It takes over the holds on `segments`. */
  constructor(runtime: Runtime, mappings: IndexMappings, segments: readonly OwnedSegment[] = []) {
    this.runtime = runtime;
    this.mappings = mappings;
    this.buffer = new WriteBuffer(runtime, mappings);
    this.current = new Snapshot(runtime, mappings, segments);
  }

  refresh(): Promise<void> {
    this.queued ??= this.mutex.run(async () => {
      this.queued = undefined;
      this.buffer.seal();
      const writes = [...this.buffer.sealed];
      if (writes.length === 0) return this.buildEagerOrdinals(this.current);
      // A build may have failed for want of the memory that another was using, so each gets a turn by itself.
      await Promise.allSettled(writes.map(({ building }) => building));
      for (const write of writes) await write.build(this.runtime);
      await this.publishWrites(writes);
      await Promise.all(this.buffer.sealed.splice(0, writes.length).map((write) => write.discard()));
    });
    return this.queued;
  }

  /** Publishes other segments in place of the current ones. */
  replace(change: (segments: readonly OwnedSegment[]) => readonly OwnedSegment[]): Promise<void> {
    return this.mutex.run(() => this.publish(change(this.current.segments)));
  }

  /** Frees everything once no search reads it. */
  close(): Promise<void> {
    return this.mutex.run(async () => {
      await this.buffer.discard();
      this.current.release();
      this.current = new Snapshot(this.runtime, this.mappings, []);
    });
  }

  private async publishWrites(writes: readonly Write[]): Promise<void> {
    const segments = [...this.current.segments];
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
    const changed: OwnedSegment[] = [];
    try {
      for (const [i, bits] of changes.entries()) {
        if (!bits) continue;
        segments[i] = withLive(this.runtime, segments[i], bits);
        changed.push(segments[i]);
      }
      await this.publish(segments);
    } finally {
      for (const owned of changed) releaseSegment(owned);
    }
  }

  private async publish(segments: readonly OwnedSegment[]): Promise<void> {
    const kept = segments.filter(({ liveCount }) => liveCount > 0).map(retainSegment);
    let spare = new Snapshot(this.runtime, this.mappings, kept, this.current);
    try {
      await this.buildEagerOrdinals(spare);
      [this.current, spare] = [spare, this.current];
    } finally {
      spare.release();
    }
  }

  private async buildEagerOrdinals(snapshot: Snapshot): Promise<void> {
    const eager = [...this.mappings.all()].filter(({ definition }) => definition.eager_global_ordinals);
    await Promise.all(eager.map(({ column }) => snapshot.ordinals(column)));
  }
}
