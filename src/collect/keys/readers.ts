import type { Workspace } from "../../scan/workspace.js";
import { followLinks } from "../joins/follow-links.js";
import { listedKeyReader } from "../joins/listed-keys.js";
import { ascend, descend, type Move } from "../joins/nested-moves.js";
import type { MovingReader } from "../key-chain.js";
import type { KeyArray, KeySpec } from "../specs.js";
import { intervalKeyReader, pieceKeyReader } from "./interval-keys.js";
import type { KeyReader } from "./key-reader.js";
import { NumberKeyReader } from "./number-keys.js";
import { setKeyReader, unroutedKeyReader } from "./set-keys.js";
import { termKeyReader } from "./word-keys.js";

type Readers = {
  [Kind in KeySpec["kind"]]: (space: Workspace, spec: Extract<KeySpec, { kind: Kind }>, wanted?: KeyArray) => KeyReader;
};

const ONE_KEY: KeyReader = { open: (_visit, emit) => (batch) => emit(0, 0, batch.count) };

function moving(moves: readonly Move[]): MovingReader {
  return { ...ONE_KEY, move: (visit, sink) => moves.reduceRight((next, move) => move(visit, next), sink) };
}

const READERS: Readers = {
  terms: termKeyReader,
  numbers: (space, spec) => new NumberKeyReader(space, spec),
  pieces: pieceKeyReader,
  intervals: intervalKeyReader,
  sets: setKeyReader,
  one: () => ONE_KEY,
  nested: (space, { paths, upwards }) =>
    moving(upwards ? [ascend(space, paths)] : paths.map((path) => descend(space, { path }))),
  linked: (space, spec) => moving([followLinks(space, spec)]),
  listed: listedKeyReader,
  unrouted: (space, spec) => unroutedKeyReader(space, spec, readerFor),
};

/** `wanted` tells a reader that only these keys will be used, which may spare it work. */
export function readerFor(space: Workspace, spec: KeySpec, wanted?: KeyArray): KeyReader {
  return READERS[spec.kind](space, spec as never, wanted);
}
