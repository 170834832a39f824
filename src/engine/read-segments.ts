import type { LiveSegment, Runtime } from "../search/searchable.js";
import type { StoredSegment } from "../store/commit-point.js";
import type { IndexFolder } from "../store/index-folder.js";
import { createSegment, releaseSegment } from "./segments.js";

async function readSegment(runtime: Runtime, folder: IndexFolder, { file, live }: StoredSegment): Promise<LiveSegment> {
  const { pool, heap } = runtime;
  const owned = await createSegment(runtime, file.bytes, (into) =>
    pool.runToEnd("readBlock", { folder: folder.path, file, kind: "segment", into }),
  );
  folder.remember(owned.segment, file);
  if (!live) return owned;
  const { arena, maxDoc } = owned.segment;
  owned.liveLease = heap.lease();
  try {
    const into = { arena: arena.id, owner: owned.liveLease.id };
    owned.live = await pool.runToEnd("readBlock", { folder: folder.path, file: live, kind: "live", into });
    owned.liveCount = arena.kernels.countBits(owned.live, 0, maxDoc);
    folder.remember(owned.liveLease, live);
    return owned;
  } catch (error) {
    releaseSegment(owned);
    throw error;
  }
}

/** Reads the segments of a commit point, in parallel: all of them, or none. */
export async function readSegments(
  runtime: Runtime,
  folder: IndexFolder,
  stored: readonly StoredSegment[],
): Promise<LiveSegment[]> {
  const outcomes = await Promise.allSettled(stored.map((each) => readSegment(runtime, folder, each)));
  const segments = outcomes.flatMap((outcome) => (outcome.status === "fulfilled" ? outcome.value : []));
  const failure = outcomes.find((outcome) => outcome.status === "rejected");
  if (!failure) return segments;
  for (const owned of segments) releaseSegment(owned);
  throw failure.reason;
}
