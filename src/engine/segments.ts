import type { Address } from "../memory/kernels.js";
import { PADDING } from "../memory/scratch.js";
import type { LiveSegment, Runtime } from "../search/searchable.js";
import { Segment } from "../segment/segment.js";
import type { Destination } from "../segment/segment-tasks.js";

export function retainSegment(owned: LiveSegment): LiveSegment {
  owned.lease.retain();
  owned.liveLease?.retain();
  return owned;
}

export function releaseSegment({ lease, liveLease }: LiveSegment): void {
  liveLease?.release();
  lease.release();
}

let lastSegmentId = 0;

/** Finds room for a segment of about `bytes`, and has `write` put it there. Nothing stays allocated if that fails. */
export async function createSegment(
  { heap, tuning }: Runtime,
  bytes: number,
  write: (into: Destination) => Promise<Address>,
): Promise<LiveSegment> {
  const lease = heap.lease();
  try {
    const arena = heap.place(lease, bytes);
    const address = await write({ arena: arena.id, owner: lease.id, multiValued: tuning.multiValued });
    const segment = new Segment({ id: ++lastSegmentId, arena: arena.id, address }, arena);
    heap.account(lease, arena, segment.byteLength);
    return { segment, lease, live: 0, liveCount: segment.maxDoc };
  } catch (error) {
    lease.release();
    throw error;
  }
}

/** Another hold on the same segment, with other live documents. */
export function withLive({ heap }: Runtime, { segment, lease }: LiveSegment, bits: Uint32Array): LiveSegment {
  const { arena, maxDoc } = segment;
  const liveLease = heap.lease();
  try {
    const live = arena.claim(liveLease.id, bits.byteLength + PADDING);
    arena.write(live, bits);
    lease.retain();
    return { segment, lease, liveLease, live, liveCount: arena.kernels.countBits(live, 0, maxDoc) };
  } catch (error) {
    liveLease.release();
    throw error;
  }
}

/** Charges the budget for the arrays that a worker needs while it builds, which lie outside the arenas. */
export async function withWorkingMemory<Value>(
  { heap }: Runtime,
  bytes: number,
  action: () => Promise<Value>,
): Promise<Value> {
  const lease = heap.lease();
  try {
    lease.charge(bytes);
    return await action();
  } finally {
    lease.release();
  }
}
