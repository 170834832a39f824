import { firstWhere } from "../../memory/arrays.js";
import type { Workspace } from "../../scan/workspace.js";
import type { KeyReader } from "../keys/key-reader.js";
import type { ListedKeys } from "../specs.js";

/** Gives each document its place in a list, which has all those that come. They are few: the hits of a response. */
export function listedKeyReader(space: Workspace, { starts, docs: listed }: ListedKeys): KeyReader {
  const { u32 } = space.arena;
  const keys = space.buffer(4);
  return {
    open:
      ({ index }, emit) =>
      ({ docs, first, count }) => {
        const own = listed.subarray(starts[index], starts[index + 1]);
        for (let row = 0; row < count; row++) {
          const doc = docs ? u32[(docs >>> 2) + row] : first + row;
          u32[(keys >>> 2) + row] = starts[index] + firstWhere(own.length, (i) => own[i] >= doc);
        }
        emit(keys, 0, count);
      },
  };
}
