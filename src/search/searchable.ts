import type { IndexMappings } from "../mapping/index-mappings.js";
import type { Heap, Lease } from "../memory/heap.js";
import type { Address } from "../memory/kernels.js";
import type { Pool } from "../pool/pool.js";
import type { StoredMap } from "../segment/global-ordinals.js";
import type { Segment } from "../segment/segment.js";
import type { DerivedForms } from "./shortcuts/derived-forms.js";
import type { Survey } from "./survey.js";
import type { Tuning } from "./tuning.js";

/** What the indexes of one engine share. */
export interface Runtime {
  heap: Heap;
  pool: Pool;
  derived: DerivedForms;
  tuning: Tuning;
  maxBuckets: number;
}

/** A segment with the leases of its bytes and of its live documents. Whoever has one of these holds both. */
export interface LiveSegment {
  segment: Segment;
  /** The owner of its memory. */
  lease: Lease;
  /** Its bitset of live documents, or 0 when none is deleted. */
  live: Address;
  liveLease?: Lease;
  liveCount: number;
  /** Its index, where one search reads several. The segments of each lie side by side. */
  indexName?: string;
}

/** Documents that do not change while a search reads them. */
export interface Searchable {
  mappings: IndexMappings;
  segments: readonly LiveSegment[];
  survey: Survey;
  /** The owner of what is derived from these very documents. */
  lease: Lease;
  retain(): unknown;
  release(): void;
  /** Whether a column's OrdinalMap is built. */
  hasOrdinals(column: string): boolean;
  ordinals(column: string): Promise<StoredMap>;
}
