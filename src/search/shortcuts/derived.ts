import { sumOf } from "../../memory/arrays.js";
import type { Heap, Lease } from "../../memory/heap.js";
import type { Address } from "../../memory/kernels.js";
import type { Pool } from "../../pool/pool.js";
import type { SearchScope } from "../../scan/workspace.js";
import type { Column, Segment } from "../../segment/segment.js";
import type { Execution } from "../execution.js";
import type { Runtime } from "../searchable.js";

/** Nothing is derived once the memory in use would pass this share of the limit. */
const MEMORY_SHARE = 0.5;

/** A build that failed is likely to fail again, so this many searches go by before the next. */
const SEARCHES_AFTER_FAILURE = 64;

type Form = "postings" | "totals" | "leaders" | "furtherLeaders" | "rangeIndex";

interface Recipe {
  form: Form;
  column: string;
  owner: Lease;
  /** Keeps the owner, and what the form is built from, while it is built. */
  source: { retain(): unknown; release(): void };
  /** At most. `sizeOf` tells how many it then took, if that may be fewer. */
  bytes: number;
  /** For a form that is slow to build: how many times as many searches have to want it. */
  patience?: number;
  sizeOf?(address: Address): number;
  build(pool: Pool): Promise<Address>;
}

interface Entry {
  form: Form;
  wanted: number;
  building: boolean;
  address: Address;
  bytes: number;
}

const entries: WeakMap<Lease, Map<string, Entry>> = new WeakMap();

/** The bytes of the forms that are being built, which the budget may not show yet. */
const promised: WeakMap<Heap, number> = new WeakMap();

function promise(heap: Heap, bytes: number): void {
  promised.set(heap, (promised.get(heap) ?? 0) + bytes);
}

/** Whether so many bytes can be spared for what no search is waiting for. */
export function canSpare(heap: Heap, bytes: number): boolean {
  const { usedBytes, limitBytes } = heap.budget;
  return usedBytes + (promised.get(heap) ?? 0) + bytes <= limitBytes * MEMORY_SHARE;
}

/** The bytes that have been derived for a lease by now, of one form or of all. */
export function derivedBytes(lease: Lease, only?: Form): number {
  return sumOf(entries.get(lease)?.values() ?? [], ({ form, address, bytes }) =>
    address && form === (only ?? form) ? bytes : 0,
  );
}

/**
 * Another form of a column, which spares searches a scan and lasts as long as its owner. It is built in the
 * background once several searches have wanted it. Until then, or if that fails, this gives 0.
 */
export function derived(
  { heap, pool, tuning }: Runtime,
  { form, column, owner, source, bytes, patience = 1, sizeOf, build }: Recipe,
): Address {
  const name = `${form} of ${column}`;
  const own = entries.get(owner) ?? new Map<string, Entry>();
  const entry = own.get(name) ?? { form, wanted: 0, building: false, address: 0, bytes };
  if (entry.address || entry.building) return entry.address;
  entries.set(owner, own.set(name, entry));
  if (++entry.wanted < tuning.deriveAfter * patience || !canSpare(heap, bytes)) return 0;
  entry.building = true;
  promise(heap, bytes);
  source.retain();
  build(pool)
    .then(
      (address) => Object.assign(entry, { address, bytes: sizeOf?.(address) ?? bytes }),
      () => {
        entry.wanted = -SEARCHES_AFTER_FAILURE;
      },
    )
    .finally(() => {
      entry.building = false;
      promise(heap, -bytes);
      source.release();
    });
  return 0;
}

interface SegmentRecipe {
  form: "postings" | "rangeIndex";
  column: string;
  /** 0 for a segment that needs none. */
  bytesOf(segment: Segment, column: Column): number;
}

/** A form of a column in each segment that needs it, or undefined while any is still to be built. */
export function derivedInAll(
  { runtime, source }: Execution,
  { form, column, bytesOf }: SegmentRecipe,
): Uint32Array | undefined {
  const known = source.survey.column(column);
  if (known[form]) return known[form];
  const task = form === "postings" ? "buildPostings" : "buildRangeIndex";
  let isComplete = true;
  const addresses = Uint32Array.from(source.segments, ({ segment, lease }) => {
    const own = segment.columns.get(column);
    const bytes = own ? bytesOf(segment, own) : 0;
    const build = (pool: Pool): Promise<Address> =>
      pool.runToEnd(task, { segment: segment.ref, column, owner: lease.id });
    const address = bytes && derived(runtime, { form, column, owner: lease, source: lease, bytes, build });
    isComplete &&= address !== 0 || bytes === 0;
    return address;
  });
  if (isComplete) known[form] = addresses;
  return known[form];
}

/** For a build from one of a search's maps, which goes on after that search has ended. */
export function scopeOfMap(scope: SearchScope, map: number): SearchScope {
  return { ...scope, maps: [scope.maps[map]], docSets: [], cancel: undefined };
}
