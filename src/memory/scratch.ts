import type { Arena } from "./arena.js";
import { PAGE_BYTES } from "./budget.js";
import type { Address, Kernels } from "./kernels.js";

/** Kernels may run this far past their last row. */
export const PADDING = 128;

const SHARED_BYTES = 4 * PAGE_BYTES;

/** A growable array in an arena, as plain data. */
export interface Slab {
  address: Address;
  bytes: number;
}

export function emptySlab(): Slab {
  return { address: 0, bytes: 0 };
}

function padded(bytes: number): number {
  return Math.ceil((bytes + PADDING) / 64) * 64;
}

/** Allocates in one arena for one owner. Small pieces share pages; large ones have their own and can be freed early. */
export class Scratch {
  readonly arena: Arena;
  readonly kernels: Kernels;
  private readonly owner: number;
  private readonly claimed: Map<Address, number> = new Map();
  private next: Address = 0;
  private end: Address = 0;

  constructor(arena: Arena, owner: number) {
    this.arena = arena;
    this.kernels = arena.kernels;
    this.owner = owner;
  }

  alloc(bytes: number): Address {
    const size = padded(bytes);
    if (size > PAGE_BYTES) return this.claim(size);
    if (this.next + size > this.end) {
      this.next = this.claim(SHARED_BYTES);
      this.end = this.next + SHARED_BYTES;
    }
    this.next += size;
    return this.next - size;
  }

  filled(bytes: number, byte: number = 0): Address {
    const address = this.alloc(bytes);
    this.kernels.fillBytes(address, byte, bytes);
    return address;
  }

  copy(values: ArrayBufferView): Address {
    const address = this.alloc(values.byteLength);
    this.arena.write(address, values);
    return address;
  }

  free({ address, bytes }: Slab): void {
    if (padded(bytes) <= PAGE_BYTES) return;
    this.claimed.delete(address);
    this.arena.free(address, padded(bytes));
  }

  /** Makes a slab hold at least `needed` bytes, at least doubling it. What it gains is not cleared. */
  grow(slab: Slab, needed: number): void {
    if (needed <= slab.bytes) return;
    const bytes = Math.max(needed, slab.bytes * 2);
    const address = this.alloc(bytes);
    this.kernels.copyBytes(address, slab.address, slab.bytes);
    this.free(slab);
    slab.address = address;
    slab.bytes = bytes;
  }

  growZeroed(slab: Slab, needed: number): void {
    const before = slab.bytes;
    if (needed <= before) return;
    this.grow(slab, needed);
    this.kernels.fillBytes(slab.address + before, 0, slab.bytes - before);
  }

  /** Frees all that this scratch allocated, ahead of its owner's release. */
  dispose(): void {
    for (const [address, bytes] of this.claimed) this.arena.free(address, bytes);
    this.claimed.clear();
    this.next = this.end;
  }

  private claim(bytes: number): Address {
    const address = this.arena.claim(this.owner, bytes);
    this.claimed.set(address, bytes);
    return address;
  }
}

export function withScratch<Result>(arena: Arena, owner: number, action: (scratch: Scratch) => Result): Result {
  const scratch = new Scratch(arena, owner);
  try {
    return action(scratch);
  } finally {
    scratch.dispose();
  }
}
