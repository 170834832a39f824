import { join } from "node:path";
import { type Arenas, arenaOf } from "../memory/arena.js";
import type { Address } from "../memory/kernels.js";
import { PADDING } from "../memory/scratch.js";
import type { StoredFile } from "./commit-point.js";
import { corrupt } from "./disk.js";
import { type FileKind, readEnvelope } from "./envelope.js";

interface ReadJob {
  folder: string;
  file: StoredFile;
  kind: FileKind;
  into: { arena: number; owner: number };
}

/** Reads a file's body straight into an arena. */
export async function readBlock(
  { folder, file, kind, into }: ReadJob,
  { arenas }: { arenas: Arenas },
): Promise<Address> {
  const arena = arenaOf(arenas, into.arena);
  const path = join(folder, file.name);
  const stranger = (): Error => corrupt(path, "it is not the file that was committed");
  const { body, checksum } = await readEnvelope(path, kind, (bytes) => {
    if (bytes !== file.bytes) throw stranger();
    return arena.view(Uint8Array, arena.claim(into.owner, bytes + PADDING), bytes);
  });
  if (checksum !== file.checksum) throw stranger();
  return body.byteOffset;
}
