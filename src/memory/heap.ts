import { Arena, MAX_ARENA_BYTES } from "./arena.js";
import { sumOf } from "./arrays.js";
import { Budget, pagesFor } from "./budget.js";

const MIN_ARENA_BYTES = 64 * 2 ** 20;

/** Everything allocated for one purpose, on any thread. It is freed at once when its last holder lets go. */
export class Lease {
  readonly id: number;
  /** Long-lived bytes by arena, which decide where the next segment goes. */
  readonly placed: Map<Arena, number> = new Map();
  private readonly heap: Heap;
  private readonly releaseHooks: (() => void)[] = [];
  private holders: number = 1;
  private chargedPages: number = 0;

  constructor(id: number, heap: Heap) {
    this.id = id;
    this.heap = heap;
  }

  /** Counts memory outside the arenas against the limit. */
  charge(bytes: number): void {
    this.heap.budget.charge(pagesFor(bytes));
    this.chargedPages += pagesFor(bytes);
  }

  retain(): void {
    this.holders++;
  }

  onRelease(hook: () => void): void {
    this.releaseHooks.push(hook);
  }

  release(): void {
    if (--this.holders !== 0) return;
    for (const hook of this.releaseHooks) hook();
    this.heap.budget.refund(this.chargedPages);
    this.heap.reclaim(this);
  }
}

/** The main thread's view of the arenas: it creates and drops them, and hands out leases. */
export class Heap {
  readonly budget: Budget;
  readonly arenas: Map<number, Arena> = new Map();
  /** Called when an arena is dropped, which the workers have to hear of. */
  onDrop: () => void = () => {};
  private readonly placed: Map<Arena, number> = new Map();
  private readonly leases: Set<number> = new Set();
  private readonly arenaBytes: number;
  private readonly segmentBytes: number;
  private lastLease: number = 0;
  private lastArena: number = 0;

  /** An arena takes `segmentBytes` of long-lived data. The rest of it is for the scratch that must lie beside them. */
  constructor(limitBytes: number, segmentBytes: number) {
    this.budget = Budget.of(limitBytes);
    this.arenaBytes = Math.min(MAX_ARENA_BYTES, Math.max(MIN_ARENA_BYTES, limitBytes * 2));
    this.segmentBytes = segmentBytes;
  }

  /** The arena for work that belongs to no segment. It is never dropped. */
  get home(): Arena {
    return this.arenas.get(1) ?? this.addArena();
  }

  /** The bytes of long-lived data: segments, and documents on their way into one. */
  get placedBytes(): number {
    return sumOf(this.placed.values(), (bytes) => bytes);
  }

  lease(): Lease {
    do this.lastLease = (this.lastLease % 0x7fffffff) + 1;
    while (this.leases.has(this.lastLease));
    this.leases.add(this.lastLease);
    return new Lease(this.lastLease, this);
  }

  /** Picks an arena for about `bytes` of long-lived data, and keeps it alive for as long as the lease. */
  place(lease: Lease, bytes: number): Arena {
    const fitting = [...this.placed].find(([, used]) => used === 0 || used + bytes <= this.segmentBytes);
    const arena = fitting?.[0] ?? this.addArena();
    this.account(lease, arena, (lease.placed.get(arena) ?? 0) + Math.max(1, Math.ceil(bytes)));
    return arena;
  }

  /** States how much long-lived data a lease has in an arena. */
  account(lease: Lease, arena: Arena, bytes: number): void {
    this.placed.set(arena, (this.placed.get(arena) ?? 0) + bytes - (lease.placed.get(arena) ?? 0));
    lease.placed.set(arena, bytes);
  }

  reclaim(lease: Lease): void {
    for (const arena of this.arenas.values()) arena.release(lease.id);
    this.leases.delete(lease.id);
    for (const arena of lease.placed.keys()) {
      this.account(lease, arena, 0);
      if (arena.id === 1 || this.placed.get(arena) !== 0) continue;
      this.placed.delete(arena);
      this.arenas.delete(arena.id);
      arena.retire();
      this.onDrop();
    }
  }

  /** Lets go of every arena, so that the system can have them back. */
  close(): void {
    this.arenas.clear();
    this.placed.clear();
  }

  private addArena(): Arena {
    const arena = Arena.create(this.lastArena + 1, this.arenaBytes, this.budget);
    this.arenas.set(++this.lastArena, arena);
    this.placed.set(arena, 0);
    return arena;
  }
}
