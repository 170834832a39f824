import { sumOf } from "../memory/arrays.js";
import type { Lease } from "../memory/heap.js";
import type { Address } from "../memory/kernels.js";
import type { Pool } from "../pool/pool.js";
import type { Runtime } from "./searchable.js";

/** Nothing is derived once the memory in use would pass this share of the limit. */
const MEMORY_SHARE = 0.5;

interface Recipe {
  /** The first owns what is built. The others hold what it is built from. */
  leases: Lease[];
  name: string;
  bytes: number;
  build(pool: Pool): Promise<Address>;
}

interface Entry {
  wanted: number;
  building: boolean;
  address: Address;
  bytes: number;
}

const entries: WeakMap<Lease, Map<string, Entry>> = new WeakMap();

/** The bytes that have been derived for a lease by now. */
export function derivedBytes(lease: Lease | undefined): number {
  return sumOf((lease && entries.get(lease)?.values()) ?? [], ({ address, bytes }) => (address ? bytes : 0));
}

/**
 * Another form of a segment's column, which spares searches a scan and lasts as long as its lease. It is built in the
 * background once several searches have wanted it. Until then, or if that fails, this gives 0.
 */
export function derived({ heap, pool, tuning }: Runtime, { leases, name, bytes, build }: Recipe): Address {
  const own = entries.get(leases[0]) ?? new Map<string, Entry>();
  const entry = own.get(name) ?? { wanted: 0, building: false, address: 0, bytes };
  if (entry.address || entry.building) return entry.address;
  entries.set(leases[0], own.set(name, entry));
  const { usedBytes, limitBytes } = heap.budget;
  if (++entry.wanted < tuning.deriveAfter || usedBytes + bytes > limitBytes * MEMORY_SHARE) return 0;
  entry.building = true;
  for (const lease of leases) lease.retain();
  build(pool)
    .then(
      (address) => Object.assign(entry, { address }),
      () => {},
    )
    .finally(() => {
      entry.building = false;
      for (const lease of leases) lease.release();
    });
  return 0;
}
