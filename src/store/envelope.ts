import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { open } from "node:fs/promises";
import type { XXHash, XXHashAPI } from "xxhash-wasm";
import { TermwiseError } from "../errors.js";
import { corrupt, isMissing, shown, storageError } from "./disk.js";

// Every stored file is a header, a body and a checksum of the two. docs/storage.md gives the bytes.

const FORMAT_VERSION = 1;

const MAGIC = "termwise";
const KINDS = { commit: "CMIT", segment: "SEGM", live: "LIVE" } as const;
const [VERSION_AT, KIND_AT, LENGTH_AT, HEADER_BYTES] = [8, 12, 16, 24];
const CHECKSUM_BYTES = 8;

/** Small enough to be hashed while it is in the cache, and without holding up the event loop. */
const PIECE_BYTES = 512 * 2 ** 10;

export type FileKind = keyof typeof KINDS;

let library: Promise<XXHashAPI> | undefined;

async function newHash(): Promise<XXHash<bigint>> {
  library ??= import("xxhash-wasm").then((module) => module.default());
  return (await library).create64();
}

function digestOf(hash: XXHash<bigint>): Buffer {
  const digest = Buffer.alloc(CHECKSUM_BYTES);
  digest.writeBigUInt64BE(hash.digest());
  return digest;
}

function headerOf(kind: FileKind, length: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write(MAGIC);
  header.writeUInt32LE(FORMAT_VERSION, VERSION_AT);
  header.write(KINDS[kind], KIND_AT);
  header.writeBigUInt64LE(BigInt(length), LENGTH_AT);
  return header;
}

/** Writes a file and syncs it. Returns its checksum. */
export async function writeEnvelope(path: string, kind: FileKind, body: Uint8Array): Promise<string> {
  const hash = await newHash();
  try {
    const file = await open(path, "w");
    try {
      const append = (bytes: Uint8Array): Promise<void> => {
        hash.update(bytes);
        return file.writeFile(bytes);
      };
      await append(headerOf(kind, body.length));
      for (let at = 0; at < body.length; at += PIECE_BYTES) await append(body.subarray(at, at + PIECE_BYTES));
      const digest = digestOf(hash);
      await file.writeFile(digest);
      await file.sync();
      return digest.toString("hex");
    } finally {
      await file.close();
    }
  } catch (error) {
    throw storageError("write", path, error);
  }
}

/** The length of the body that a header announces, once the header has been found to fit the file. */
function checkHeader(path: string, kind: FileKind, header: Buffer, fileBytes: number): number {
  if (header.toString("latin1", 0, VERSION_AT) !== MAGIC) throw corrupt(path, "it is not a termwise file");
  const version = header.readUInt32LE(VERSION_AT);
  if (version > FORMAT_VERSION) {
    throw new TermwiseError(
      "index_format_too_new_exception",
      `${shown(path)} has format ${version}, and this termwise reads up to format ${FORMAT_VERSION}; upgrade termwise`,
    );
  }
  if (header.toString("latin1", KIND_AT, LENGTH_AT) !== KINDS[kind]) throw corrupt(path, `it is not a ${kind} file`);
  const length = Number(header.readBigUInt64LE(LENGTH_AT));
  const expected = HEADER_BYTES + length + CHECKSUM_BYTES;
  if (fileBytes === expected) return length;
  const fault = fileBytes < expected ? "truncated" : "too long";
  throw corrupt(path, `it is ${fault}, with ${fileBytes} bytes in place of ${expected}`);
}

/** Reads a file's body into the room that `allocate` gives, and verifies it. It blocks its thread. */
export async function readEnvelope<Body extends Uint8Array>(
  path: string,
  kind: FileKind,
  allocate: (bytes: number) => Body,
): Promise<{ body: Body; checksum: string }> {
  const hash = await newHash();
  let descriptor: number | undefined;
  try {
    const file = openSync(path, "r");
    descriptor = file;
    const fill = <Bytes extends Uint8Array>(bytes: Bytes): Bytes => {
      for (let at = 0; at < bytes.length; ) {
        const count = readSync(file, bytes, at, bytes.length - at, null);
        if (count === 0) throw corrupt(path, "it is truncated");
        at += count;
      }
      return bytes;
    };
    const header = fill(Buffer.alloc(HEADER_BYTES));
    const body = allocate(checkHeader(path, kind, header, fstatSync(file).size));
    hash.update(header);
    // In some virtual machines a fresh page faults once for the system and once for us, so only we write the body.
    const buffer = Buffer.allocUnsafeSlow(Math.min(PIECE_BYTES, body.length));
    for (let at = 0; at < body.length; at += PIECE_BYTES) {
      const piece = fill(buffer.subarray(0, body.length - at));
      hash.update(piece);
      body.set(piece, at);
    }
    const digest = digestOf(hash);
    if (!digest.equals(fill(Buffer.alloc(CHECKSUM_BYTES)))) throw corrupt(path, "its checksum does not match");
    return { body, checksum: digest.toString("hex") };
  } catch (error) {
    throw isMissing(error) ? corrupt(path, "it is missing") : storageError("read", path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
