import { type Address, NONE } from "../memory/kernels.js";
import { type Batch, docsAt, type Emit, gather, Picker, parentsAt, type Sink } from "../scan/batch.js";
import type { Visit, Workspace } from "../scan/workspace.js";
import type { KeyReader } from "./keys/key-reader.js";

export interface ChainOptions {
  /** The ids of a block of (parent, key) at a level. */
  ids(level: number, parents: Address, keys: Address, count: number): Address;
  /** Whether `ids` may give NONE at a level. Such rows are dropped. */
  drops?(level: number): boolean;
  /** Whether the sink reads the documents of its batches. */
  needsDocs: boolean;
}

/** Takes a batch whose parents are now bucket ids, and the rows that it had in the first batch, if they are tracked. */
export type ChainSink = (batch: Batch, origins: Address) => void;

/** A reader that gives its keys to other documents than those that came. */
export interface MovingReader extends KeyReader {
  move?(visit: Visit, sink: Sink): Sink;
}

/** Sends a batch through the keys of a bucket, one after another. A document goes on once for each of its keys. */
export class KeyChain {
  private readonly space: Workspace;
  private readonly stages: {
    reader: MovingReader;
    parents: Address;
    docs: Address;
    origins: Address;
    picker?: Picker;
  }[];

  constructor(space: Workspace, readers: readonly KeyReader[], tracksOrigins: boolean = false) {
    this.space = space;
    this.stages = readers.map((reader) => ({
      reader,
      parents: space.buffer(4),
      docs: space.buffer(4),
      origins: tracksOrigins ? space.buffer(4) : 0,
    }));
  }

  open(visit: Visit, options: ChainOptions, sink: ChainSink): Sink {
    const first = this.stages.reduceRight((next, _, level) => this.openStage(visit, options, level, next), sink);
    return Object.assign((batch: Batch) => first(batch, 0), { takesRanges: (first as Sink).takesRanges });
  }

  private openStage(visit: Visit, options: ChainOptions, level: number, next: ChainSink): ChainSink {
    const { space } = this;
    const stage = this.stages[level];
    const needsDocs = options.needsDocs || level < this.stages.length - 1;
    let batch: Batch;
    let origins: Address;

    let pass: Emit = (ids, rows, count) => {
      const docs = rows && needsDocs ? docsAt(space, batch, rows, count, stage.docs) : batch.docs;
      const tracked =
        stage.origins && rows && origins ? gather(space, origins, rows, count, stage.origins) : rows || origins;
      next({ docs, first: batch.first, parents: ids, count }, tracked);
    };
    if (options.drops?.(level)) {
      stage.picker ??= new Picker(space, 4);
      pass = stage.picker.between(0, NONE - 1, pass);
    }
    const read = stage.reader.open(visit, (keys, rows, count) =>
      pass(options.ids(level, parentsAt(space, batch, rows, count, stage.parents), keys, count), rows, count),
    );
    const take: ChainSink = (input, inputOrigins) => {
      batch = input;
      origins = inputOrigins;
      read(input);
    };
    const moved = stage.reader.move?.(visit, (relatives) => take(relatives, 0));
    return moved ?? Object.assign(take, { takesRanges: read.takesRanges });
  }
}
