import { NONE } from "../../memory/kernels.js";
import { type Emit, Picker } from "../../scan/batch.js";
import type { Workspace } from "../../scan/workspace.js";
import type { FilteredMap } from "../../segment/frequent-words.js";
import type { KeyArray, TermKeys } from "../specs.js";
import type { KeyReader } from "./key-reader.js";
import { TermKeyReader } from "./term-keys.js";

export function keptWords({ scope }: Workspace, map: number): Uint32Array | undefined {
  return (scope.maps[map] as FilteredMap).kept;
}

/** Reads only the words that a frequency filter keeps. A document that has none of those counts as one without a value. */
function keptWordReader(space: Workspace, spec: TermKeys, kept: Uint32Array): KeyReader {
  const { kernels } = space;
  const { missing } = spec;
  const bits = space.scratch.copy(kept);
  const present = { ...spec, missing: missing && { ...missing, never: true } };
  const keptOf = (keys: TermKeys): KeyReader => {
    const reader = new TermKeyReader(space, keys);
    const picker = new Picker(space, 4);
    const isKept: Emit = (ords, _rows, count) =>
      kernels.gappedMemberBits(ords, count, missing?.gap ? missing.key : NONE, bits, picker.mask);
    return { open: (visit, emit) => reader.open(visit, picker.filter(isKept, emit)) };
  };
  const words = keptOf(present);
  if (!missing || missing.never) return words;

  const anyWords = keptOf({ ...present, include: undefined, exclude: undefined });
  const filler = new TermKeyReader(space, { ...spec, column: "" });
  const [valued, rows] = [space.buffer(1 / 8), space.buffer(4)];
  return {
    open(visit, emit) {
      const read = words.open(visit, emit);
      const mark = anyWords.open(visit, (_ords, marked, count) => kernels.setBits(valued, marked, count));
      const fill = filler.open(visit, (keys, _rows, all) => {
        const count = kernels.listBits(valued, 0, all, false, 0, rows, all);
        if (count > 0) emit(keys, rows, count);
      });
      return (batch) => {
        read(batch);
        kernels.fillBytes(valued, 0, Math.ceil(batch.count / 8));
        if (!missing.always) mark(batch);
        fill(batch);
      };
    },
  };
}

export function termKeyReader(space: Workspace, spec: TermKeys, wanted?: KeyArray): KeyReader {
  const kept = keptWords(space, spec.map);
  return kept && (!wanted || spec.missing) ? keptWordReader(space, spec, kept) : new TermKeyReader(space, spec, wanted);
}
