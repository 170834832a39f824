import { emptySlab } from "../../memory/scratch.js";
import type { Workspace } from "../../scan/workspace.js";
import { BucketCollector } from "../bucket-collector.js";
import { collectorFor } from "../collectors.js";
import { type Result, rowCount } from "../results.js";
import { mergeShares, type ReduceJob } from "../shares.js";
import type { CollectorSpec } from "../specs.js";
import type { PartitionPage } from "./partitioner.js";

/** The keys of this many blocks are hashed at once. */
const CHUNK_BLOCKS = 16;
/** The results of partitions are merged once they have this many rows more than twice the last merge left. */
const SPARE_ROWS = 2 ** 16;

/**
 * Counts one partition's keys in a hash that stays in the cache, and prunes by walking it. No key is in two
 * partitions, so each result is exact for its keys.
 */
function countPartition(
  space: Workspace,
  spec: CollectorSpec,
  pages: readonly PartitionPage[],
  { parents, partition }: { parents: number; partition: number },
): Result {
  const { kernels, scratch } = space;
  const { u32 } = space.arena;
  const capacity = space.blockDocs * CHUNK_BLOCKS;
  const [keys, owners, ones, ids] = [capacity * 8, capacity * 4, capacity * 4, parents * 4].map((bytes) => ({
    address: scratch.alloc(bytes),
    bytes,
  }));
  const collector = collectorFor(space, spec);
  collector.reserve(parents);
  let count = 0;

  // The keys go in as the rows of another table, each with a count of 1.
  const absorb = (): void => {
    if (parents === 1) kernels.fillBytes(owners.address, 0, count * 4);
    kernels.fill32(ones.address, 1, count);
    const table = [{ count, first: 0, hash: { slots: emptySlab(), parents: owners, keys } }];
    collector.absorb({ table, counts: ones, children: [] }, { from: 0, to: parents, map: 0 });
    count = 0;
  };
  for (const page of pages) {
    const end = u32[(page.ends.address >>> 2) + partition];
    for (let from = partition && u32[(page.ends.address >>> 2) + partition - 1]; from < end; ) {
      const taken = Math.min(end - from, capacity - count);
      kernels.copyBytes(keys.address + count * 8, page.keys.address + from * 8, taken * 8);
      if (parents > 1) kernels.copyBytes(owners.address + count * 4, page.parents.address + from * 4, taken * 4);
      from += taken;
      count += taken;
      if (count === capacity) absorb();
    }
  }
  absorb();
  kernels.sequence(ids.address, 0, parents);
  return collector instanceof BucketCollector
    ? collector.result(ids.address, parents, true)
    : collector.result(ids.address, parents);
}

/** Counts and prunes the keys that the lanes listed, for a share of the partitions. */
export function countPartitions(space: Workspace, job: ReduceJob, pages: readonly PartitionPage[]): Result {
  const { spec, parents, partitions = 1 } = job.top;
  const rowsOf = (result: Result): number => (result.kind === "buckets" ? rowCount(result) : parents);
  const results: Result[] = [];
  let rows = 0;
  for (let partition = job.share.part; partition < partitions; partition += job.share.parts) {
    const own = space.part(1);
    try {
      results.push(countPartition(own, spec, pages, { parents, partition }));
    } finally {
      own.dispose();
    }
    rows += rowsOf(results[results.length - 1]);
    if (rows <= rowsOf(results[0]) * 2 + SPARE_ROWS) continue;
    results.push(mergeShares(job, space.arenas, results.splice(0), true));
    rows = rowsOf(results[0]);
  }
  return mergeShares(job, space.arenas, results, true);
}
