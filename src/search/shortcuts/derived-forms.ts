import { sumOf } from "../../memory/arrays.js";
import type { Heap, Lease } from "../../memory/heap.js";
import type { Address } from "../../memory/kernels.js";

/** Nothing is derived once the memory in use would pass this share of the limit. */
const MEMORY_SHARE = 0.5;
/** After a build has failed, or a form had to make room, this many searches go by before the next build. */
const SEARCHES_BEFORE_RETRY = 64;

type Form = "postings" | "totals" | "leaders" | "furtherLeaders" | "rangeIndex";

interface Recipe {
  form: Form;
  column: string;
  /** The form ends with this lease. */
  owner: Lease;
  /** Keeps the owner, and what the form is built from, while it is built. */
  source: { retain(): unknown; release(): void };
  /** At most. `sizeOf` tells how many it then took, if that may be fewer. */
  bytes: number;
  /** For a form that is slow to build: how many times as many searches have to want it. */
  patience?: number;
  sizeOf?(address: Address): number;
  build(lease: number): Promise<Address>;
}

interface Entry {
  form: Form;
  wanted: number;
  /** From the start of its build. */
  lease?: Lease;
  address: Address;
  bytes: number;
}

/** An engine's other forms of columns, which spare searches a scan. They are the first to go when memory is short. */
export class DerivedForms {
  /** It changes when forms are dropped, after which no address from before is valid. */
  generation: number = 0;
  private readonly heap: Heap;
  private readonly deriveAfter: number;
  private readonly entries: Map<Lease, Map<string, Entry>> = new Map();
  /** With their bytes, which the budget may not show yet. */
  private readonly builds: Map<Promise<unknown>, number> = new Map();

  constructor(heap: Heap, deriveAfter: number) {
    this.heap = heap;
    this.deriveAfter = deriveAfter;
  }

  /** Whether so many bytes can be spared for what a search can do without. */
  canSpare(bytes: number): boolean {
    const { usedBytes, limitBytes } = this.heap.budget;
    return usedBytes + sumOf(this.builds.values(), (promised) => promised) + bytes <= limitBytes * MEMORY_SHARE;
  }

  /** The bytes that have been derived for an owner by now, of one form or of all. */
  bytesOf(owner: Lease, only?: Form): number {
    return sumOf(this.entries.get(owner)?.values() ?? [], ({ form, bytes }) => (form === (only ?? form) ? bytes : 0));
  }

  /** A form is built in the background once several searches have wanted it. Until then, or if that fails, this gives 0. */
  want(recipe: Recipe): Address {
    const { form, column, owner, bytes, patience = 1 } = recipe;
    const own = this.entriesOf(owner);
    const name = `${form} of ${column}`;
    const entry = own.get(name) ?? { form, wanted: 0, address: 0, bytes: 0 };
    if (entry.lease) return entry.address;
    own.set(name, entry);
    if (++entry.wanted >= this.deriveAfter * patience && this.canSpare(bytes)) this.build(entry, recipe);
    return 0;
  }

  /** Frees every form. No search may run meanwhile. */
  async drop(): Promise<void> {
    await Promise.all(this.builds.keys());
    for (const entry of this.held()) discard(entry);
    this.generation++;
  }

  get isEmpty(): boolean {
    return this.held().length === 0;
  }

  private held(): Entry[] {
    return [...this.entries.values()].flatMap((own) => [...own.values()]).filter(({ lease }) => lease);
  }

  private entriesOf(owner: Lease): Map<string, Entry> {
    const known = this.entries.get(owner);
    if (known) return known;
    const own = new Map<string, Entry>();
    this.entries.set(owner, own);
    owner.onRelease(() => {
      for (const entry of own.values()) discard(entry);
      this.entries.delete(owner);
    });
    return own;
  }

  private build(entry: Entry, { source, bytes, sizeOf, build }: Recipe): void {
    entry.lease = this.heap.lease();
    source.retain();
    const building = build(entry.lease.id)
      .then((address) => Object.assign(entry, { address, bytes: sizeOf?.(address) ?? bytes }))
      .catch(() => discard(entry))
      .finally(() => {
        this.builds.delete(building);
        source.release();
      });
    this.builds.set(building, bytes);
  }
}

function discard(entry: Entry): void {
  entry.lease?.release();
  Object.assign(entry, { lease: undefined, address: 0, bytes: 0, wanted: -SEARCHES_BEFORE_RETRY });
}
