import { join } from "node:path";
import * as v from "valibot";
import { anyObject } from "../schema.js";
import { corrupt } from "./disk.js";
import { readEnvelope } from "./envelope.js";

export const COMMIT_FILE = "commit";
export const NEXT_COMMIT_FILE = "commit.next";

/** Segments and live documents are numbered, from one sequence. */
export const DATA_FILE = /^\d+\.(segment|live)$/;

const storedFile = v.object({ name: v.pipe(v.string(), v.regex(DATA_FILE)), bytes: v.number(), checksum: v.string() });

const schema = v.object({
  mappings: anyObject,
  settings: anyObject,
  segments: v.array(v.object({ file: storedFile, live: v.optional(storedFile) })),
});

/** A file as a commit point knows it. The checksum tells it from any other that took its name. */
export type StoredFile = v.InferOutput<typeof storedFile>;

export interface StoredSegment {
  file: StoredFile;
  live?: StoredFile;
}

/** What an index is besides its documents. Both parts are JSON that the store does not look into. */
export interface Metadata {
  mappings: object;
  settings: object;
}

export interface CommitPoint extends Metadata {
  /** Oldest first. */
  segments: StoredSegment[];
}

export function filesOf({ segments }: CommitPoint): StoredFile[] {
  return segments.flatMap(({ file, live }) => (live ? [file, live] : [file]));
}

export async function readCommitPoint(folder: string): Promise<CommitPoint> {
  const path = join(folder, COMMIT_FILE);
  const { body } = await readEnvelope(path, "commit", Buffer.alloc);
  try {
    return v.parse(schema, JSON.parse(body.toString()));
  } catch {
    throw corrupt(path, "it does not describe an index");
  }
}
