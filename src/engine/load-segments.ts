import { TermwiseError } from "../errors.js";
import type { Piece } from "../ingest/batch.js";
import { addEvidence, noEvidence } from "../ingest/evidence.js";
import type { PieceResult } from "../ingest/read-tasks.js";
import type { Reading } from "../ingest/readings.js";
import type { Lease } from "../memory/heap.js";
import type { LiveSegment } from "../search/searchable.js";
import type { ParkedChunk } from "../segment/parked-chunk.js";
import { faultError, type LoadFile, type LoadJob } from "./load-job.js";
import { releaseSegment } from "./segments.js";
import { buildChunks } from "./write-buffer.js";

interface Part {
  file: LoadFile;
  piece: Piece;
}

export interface ReadPiece extends Part {
  result: PieceResult;
  /** Holds its chunk until its segment is built. */
  lease: Lease;
}

/** The pieces of one segment. */
interface Group {
  pieces: ReadPiece[];
  segment?: LiveSegment;
}

export type Settled = ReadonlyMap<LoadFile, ReadonlyMap<string, Reading>>;

function agreeInKind(chunks: readonly ParkedChunk[]): boolean {
  const isText = new Map<string, boolean>();
  for (const [name, { storage }] of chunks.flatMap(({ columns }) => columns)) {
    if (isText.get(name) === (storage !== "terms")) return false;
    isText.set(name, storage === "terms");
  }
  return true;
}

/** Reads pieces in the workers, a few ahead, and builds segments of them in their order. */
export class SegmentLoader {
  private readonly job: LoadJob;
  private readonly groups: Group[] = [];
  private readonly leases: Set<Lease> = new Set();
  private readonly reads: Set<Promise<unknown>> = new Set();
  private readonly builds: Promise<void>[] = [];

  constructor(job: LoadJob) {
    this.job = job;
  }

  get pieces(): ReadPiece[] {
    return this.groups.flatMap(({ pieces }) => pieces);
  }

  async read(files: readonly LoadFile[]): Promise<void> {
    const { sizes, progress } = this.job;
    let pieces: ReadPiece[] = [];
    let rows = 0;
    let bytes = 0;
    let end = 0;
    const flush = (): Promise<void> => {
      const group = { pieces };
      this.groups.push(group);
      [pieces, rows, bytes] = [[], 0, 0];
      return this.build(group);
    };
    const parts = files.flatMap((file) => file.outline.pieces.map((piece) => ({ file, piece })));
    for await (let read of this.readAhead(parts)) {
      const { file } = read;
      const piece = read.piece.exact ? read.piece : { ...read.piece, start: end, exact: true };
      if (read.result.range.start !== piece.start && !read.piece.exact) {
        // It guessed wrong where its first row begins, as when a quoted line break lies at the seam.
        this.release(read.lease);
        read = await this.start({ file, piece });
      }
      const { range, evidence, objects, chunk } = read.result;
      end = range.end;
      await this.checkFaults(read);
      for (const path of objects) file.objects.add(path);
      for (const [path, later] of evidence) {
        const all = file.evidence.get(path) ?? noEvidence();
        file.evidence.set(path, all);
        addEvidence(all, later);
        later.examples.clear();
      }
      pieces.push({ ...read, piece });
      rows += chunk?.docCount ?? 0;
      bytes += chunk?.bytes ?? 0;
      progress.advance(piece.bytes, chunk?.docCount ?? 0);
      if (rows >= sizes.segmentRows || bytes >= sizes.segmentBytes) await flush();
    }
    await flush();
    await Promise.all(this.builds);
  }

  /** Builds again the segments that have a piece which was read before a column's type was known. */
  async readAgain(isStale: (piece: ReadPiece) => boolean, settled: Settled): Promise<void> {
    for (const group of this.groups.filter(({ pieces }) => pieces.some(isStale))) {
      if (group.segment) releaseSegment(group.segment);
      group.segment = undefined;
      for await (const read of this.readAhead(group.pieces.splice(0), settled)) {
        await this.checkFaults(read);
        group.pieces.push(read);
      }
      await this.build(group);
    }
    await Promise.all(this.builds);
    if (this.groups.some(({ segment, pieces }) => !segment && pieces.some(({ result }) => result.chunk)))
      throw new TermwiseError("internal_error", "rows were read and never built into a segment");
  }

  /** Hands over the holds on the segments. */
  takeSegments(): LiveSegment[] {
    return this.groups.splice(0).flatMap(({ segment }) => segment ?? []);
  }

  /** Frees what it still holds, once no worker can be writing there. */
  async discard(): Promise<void> {
    await Promise.allSettled([...this.reads, ...this.builds]);
    for (const lease of this.leases) this.release(lease);
    for (const { segment } of this.groups.splice(0)) if (segment) releaseSegment(segment);
  }

  private async *readAhead(parts: readonly Part[], settled?: Settled): AsyncGenerator<ReadPiece> {
    const ahead: Promise<ReadPiece>[] = [];
    for (let next = 0; next < parts.length || ahead.length > 0; ) {
      this.job.check();
      while (next < parts.length && ahead.length < this.job.core.runtime.pool.width * 2) {
        ahead.push(this.start(parts[next++], settled));
      }
      yield await (ahead.shift() as Promise<ReadPiece>);
    }
  }

  private start({ file, piece }: Part, settled?: Settled): Promise<ReadPiece> {
    const { core, options, mappings } = this.job;
    const { heap, pool } = core.runtime;
    const lease = heap.lease();
    this.leases.add(lease);
    const arena = heap.place(lease, piece.bytes);
    const job = {
      file: file.file,
      format: file.format,
      layout: file.outline.layout,
      habits: file.habits,
      known: new Map([...file.evidence].map(([path, { signs }]) => [path, signs])),
      settled: settled?.get(file),
      into: { arena: arena.id, owner: lease.id },
      piece,
      options,
      mappings,
    };
    const reading = core
      .patiently(() => pool.runToEnd("readPiece", job))
      .then((result) => {
        heap.account(lease, arena, result.chunk?.bytes ?? 1);
        return { file, piece, result, lease };
      });
    const forget = (): void => void this.reads.delete(reading);
    this.reads.add(reading);
    reading.then(forget, forget);
    return reading;
  }

  private async checkFaults({ file, result }: ReadPiece): Promise<void> {
    const fault = result.faults.find(({ fatal }) => fatal || !this.job.options.skipMalformed);
    if (fault) throw await faultError(file, fault, this.job);
  }

  /** Starts to build a segment, and waits while too many are under way. */
  private async build(group: Group): Promise<void> {
    const { core } = this.job;
    const { runtime } = core;
    await core.makeRoom();
    const chunks = group.pieces.flatMap(({ result }) => result.chunk ?? []);
    const building = (async (): Promise<void> => {
      // Where a column changed its kind, some piece is stale and the group will be read again.
      if (chunks.length > 0 && agreeInKind(chunks))
        group.segment = await core.patiently(() => buildChunks(runtime, chunks));
      for (const { lease } of group.pieces) this.release(lease);
    })();
    building.catch(() => {});
    this.builds.push(building);
    await this.builds.at(-1 - Math.ceil(runtime.pool.width / 2));
  }

  private release(lease: Lease): void {
    if (this.leases.delete(lease)) lease.release();
  }
}
