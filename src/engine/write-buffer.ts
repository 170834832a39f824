import { DocumentWriter } from "../ingest/document-writer.js";
import type { IndexMappings } from "../mapping/index-mappings.js";
import { sumOf } from "../memory/arrays.js";
import type { Lease } from "../memory/heap.js";
import type { LiveSegment, Runtime } from "../search/searchable.js";
import type { Deletes } from "../segment/deletes.js";
import { type ParkedChunk, parkChunk } from "../segment/parked-chunk.js";
import { createSegment, releaseSegment, withWorkingMemory } from "./segments.js";

/** A chunk is small enough to copy without holding up the event loop. */
const CHUNK_BYTES = 2 * 2 ** 20;
const SEGMENT_DOCS = 2 ** 21;
const SEGMENT_BYTES = 256 * 2 ** 20;

/** Builds a segment of parked chunks in a worker. */
export function buildChunks(runtime: Runtime, chunks: ParkedChunk[]): Promise<LiveSegment> {
  const bytes = sumOf(chunks, (chunk) => chunk.bytes);
  return withWorkingMemory(runtime, bytes, () =>
    createSegment(runtime, bytes, (into) =>
      runtime.pool.runToEnd("build", { chunks, into }, { urgent: bytes < CHUNK_BYTES }),
    ),
  );
}

/** Documents and deletes, in their order, that become one segment. They are kept until it is published. */
export class Write {
  readonly deletes: Deletes = [];
  readonly chunks: ParkedChunk[] = [];
  docCount: number = 0;
  bytes: number = 0;
  owned: LiveSegment | undefined;
  building: Promise<void> | undefined;
  lease: Lease | undefined;

  /** Builds its segment, unless that is done or under way. After a failure it can be called again. */
  build(runtime: Runtime): Promise<void> {
    if (this.owned || this.chunks.length === 0) return Promise.resolve();
    this.building ??= buildChunks(runtime, this.chunks)
      .then((owned) => {
        this.owned = owned;
        this.lease?.release();
        this.lease = undefined;
      })
      .finally(() => {
        this.building = undefined;
      });
    return this.building;
  }

  async discard(): Promise<void> {
    await this.building?.catch(() => {});
    this.lease?.release();
    if (this.owned) releaseSegment(this.owned);
  }
}

/** An index's writes since its last refresh. */
export class WriteBuffer {
  /** Writes that take no more documents, oldest first. A refresh removes those that it publishes. */
  readonly sealed: Write[] = [];
  private readonly runtime: Runtime;
  private readonly writer: DocumentWriter;
  private readonly segmentBytes: number;
  private open: Write = new Write();

  constructor(runtime: Runtime, mappings: IndexMappings) {
    this.runtime = runtime;
    this.writer = new DocumentWriter(mappings);
    this.segmentBytes = Math.min(SEGMENT_BYTES, runtime.heap.budget.limitBytes / 32);
  }

  get isEmpty(): boolean {
    return this.sealed.length === 0 && this.openDocs === 0 && this.open.deletes.length === 0;
  }

  /** Whether the writer should wait for `catchUp` before it adds more. */
  get isBehind(): boolean {
    return this.unbuilt().length > this.runtime.pool.width;
  }

  /** Whether `spill` is due before the next document. */
  get isFull(): boolean {
    return this.writer.bytes >= Math.min(CHUNK_BYTES, this.segmentBytes) || this.openDocs >= SEGMENT_DOCS;
  }

  /** Whether the next document starts a chunk. */
  get isBetweenChunks(): boolean {
    return this.writer.docCount === 0;
  }

  /** Moves the latest documents to an arena, and starts to build a segment if they complete one. */
  spill(): void {
    this.park();
    if (this.openDocs >= SEGMENT_DOCS || this.open.bytes >= this.segmentBytes) this.seal();
  }

  add(document: unknown): void {
    this.writer.add(document);
  }

  delete(id: string): void {
    this.open.deletes.push([id, this.openDocs]);
  }

  /** Adds finished segments, after every write so far. It takes over the holds on them. */
  adopt(segments: readonly LiveSegment[]): void {
    this.seal();
    for (const owned of segments) this.sealed.push(Object.assign(new Write(), { owned }));
  }

  /** Ends the open write, and starts to build it. */
  seal(): void {
    this.park();
    if (this.open.docCount === 0 && this.open.deletes.length === 0) return;
    this.sealed.push(this.open);
    // Whoever needs the segment builds it again, and hears the error then.
    this.open.build(this.runtime).catch(() => {});
    this.open = new Write();
  }

  async catchUp(): Promise<void> {
    while (this.isBehind) await this.unbuilt()[0].build(this.runtime);
  }

  async discard(): Promise<void> {
    this.writer.clear();
    const writes = [...this.sealed.splice(0), this.open];
    this.open = new Write();
    await Promise.all(writes.map((write) => write.discard()));
  }

  private get openDocs(): number {
    return this.open.docCount + this.writer.docCount;
  }

  private unbuilt(): Write[] {
    return this.sealed.filter(({ owned, chunks }) => !owned && chunks.length > 0);
  }

  private park(): void {
    const { open, writer, runtime } = this;
    if (writer.docCount === 0) return;
    open.lease ??= runtime.heap.lease();
    const [arena = runtime.heap.place(open.lease, 0)] = open.lease.placed.keys();
    const chunk = parkChunk(writer.view(), arena, open.lease.id);
    open.chunks.push(chunk);
    open.docCount += chunk.docCount;
    open.bytes += chunk.bytes;
    runtime.heap.account(open.lease, arena, open.bytes);
    writer.clear();
  }
}
