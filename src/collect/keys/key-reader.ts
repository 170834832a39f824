import { NONE } from "../../memory/kernels.js";
import { type Emit, Picker, type Sink } from "../../scan/batch.js";
import { columnOf, type Visit, type Workspace } from "../../scan/workspace.js";

/** Gives the documents of a batch their keys: any number of them, and each only once. */
export interface KeyReader {
  open(visit: Visit, emit: Emit): Sink;
}

/** Drops a key that its document has just had. Numbers are stored sorted, so that is every repeat. */
export class RepeatFilter {
  private readonly space: Workspace;
  private readonly wide: boolean;
  private readonly previous: number;
  private picker: Picker | undefined;

  constructor(space: Workspace, wide: boolean) {
    this.space = space;
    this.wide = wide;
    this.previous = space.scratch.alloc(16);
  }

  open(visit: Visit, column: string, emit: Emit, read: (emit: Emit) => Sink): Sink {
    if ((columnOf(visit, column)?.maxValuesPerDoc ?? 0) < 2) return read(emit);
    const { space, wide, previous } = this;
    this.picker ??= new Picker(space, wide ? 8 : 4);
    const { mask } = this.picker;
    const distinct = this.picker.filter(
      (keys, rows, count) => space.kernels.changeBits(keys, wide, rows, count, previous, mask),
      emit,
    );
    const sink = read((keys, rows, count) => (rows ? distinct : emit)(keys, rows, count));
    return (batch) => {
      space.arena.u32[(previous >>> 2) + 2] = NONE;
      sink(batch);
    };
  }
}
