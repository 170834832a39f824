import type { Workspace } from "../../scan/workspace.js";
import type { KeyArray, KeySpec } from "../specs.js";
import { intervalKeyReader, pieceKeyReader } from "./interval-keys.js";
import type { KeyReader } from "./key-reader.js";
import { NumberKeyReader } from "./number-keys.js";
import { setKeyReader, unroutedKeyReader } from "./set-keys.js";
import { TermKeyReader } from "./term-keys.js";

type Readers = {
  [Kind in KeySpec["kind"]]: (space: Workspace, spec: Extract<KeySpec, { kind: Kind }>, wanted?: KeyArray) => KeyReader;
};

const READERS: Readers = {
  terms: (space, spec, wanted) => new TermKeyReader(space, spec, wanted),
  numbers: (space, spec) => new NumberKeyReader(space, spec),
  pieces: pieceKeyReader,
  intervals: intervalKeyReader,
  sets: setKeyReader,
  one: () => ({ open: (_visit, emit) => (batch) => emit(0, 0, batch.count) }),
  unrouted: (space, spec) => unroutedKeyReader(space, spec, readerFor),
};

/** `wanted` tells a reader that only these keys will be used, which may spare it work. */
export function readerFor(space: Workspace, spec: KeySpec, wanted?: KeyArray): KeyReader {
  return READERS[spec.kind](space, spec as never, wanted);
}
