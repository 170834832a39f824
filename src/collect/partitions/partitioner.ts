import { sumOf } from "../../memory/arrays.js";
import type { Address } from "../../memory/kernels.js";
import { emptySlab, type Slab } from "../../memory/scratch.js";
import type { Sink } from "../../scan/batch.js";
import type { Visit, Workspace } from "../../scan/workspace.js";
import { KeyChain } from "../key-chain.js";
import { readerFor } from "../keys/readers.js";
import { isWide, type KeySpec } from "../specs.js";

/** A page of this many blocks is sorted in the cache. */
const PAGE_BLOCKS = 64;

/** Keys of 64 bits, one partition after another, and their parents if there are several. */
export interface PartitionPage {
  keys: Slab;
  parents: Slab;
  /** Where each partition ends. */
  ends: Slab;
}

/** The lanes' side of counting more keys than the cache holds: they only list them, by partition. */
export class Partitioner {
  private readonly space: Workspace;
  private readonly spec: KeySpec;
  private readonly partitions: number;
  private readonly pages: PartitionPage[];
  private readonly chain: KeyChain;
  private readonly capacity: number;
  private readonly keys: Address;
  private readonly parents: Address;
  private count: number = 0;

  constructor(
    space: Workspace,
    spec: KeySpec,
    options: { parents: number; partitions: number; pages: PartitionPage[] },
  ) {
    this.space = space;
    this.spec = spec;
    this.partitions = options.partitions;
    this.pages = options.pages;
    this.chain = new KeyChain(space, [readerFor(space, spec)]);
    this.capacity = space.blockDocs * PAGE_BLOCKS;
    this.keys = space.scratch.alloc(this.capacity * 8);
    this.parents = options.parents > 1 ? space.scratch.alloc(this.capacity * 4) : 0;
    space.flushes.push(() => this.endPage());
  }

  open(visit: Visit): Sink {
    const { kernels } = this.space;
    const ids = (_level: number, parents: Address, keys: Address, count: number): Address => {
      if (this.count + count > this.capacity) this.endPage();
      if (isWide(this.spec)) kernels.copyBytes(this.keys + this.count * 8, keys, count * 8);
      else kernels.readKeys(keys, 4, 0, 0, count, 0n, this.keys + this.count * 8);
      if (this.parents && parents) kernels.copyBytes(this.parents + this.count * 4, parents, count * 4);
      else if (this.parents) kernels.fillBytes(this.parents + this.count * 4, 0, count * 4);
      this.count += count;
      return 0;
    };
    return this.chain.open(visit, { ids, needsDocs: false }, () => {});
  }

  /** Each key is still to be hashed, which weighs as much as eight cells of an array. */
  weight(): number {
    return sumOf(this.pages, ({ keys }) => keys.bytes);
  }

  private endPage(): void {
    const { space, count, partitions } = this;
    if (count === 0) return;
    const slab = (bytes: number): Slab => ({ address: space.store.alloc(bytes), bytes });
    const [keys, parents, ends] = [
      slab(count * 8),
      this.parents ? slab(count * 4) : emptySlab(),
      slab((partitions + 1) * 4),
    ];
    space.kernels.partitionPairs(
      this.parents,
      this.keys,
      count,
      partitions,
      ends.address,
      parents.address,
      keys.address,
    );
    this.pages.push({ keys, parents, ends });
    this.count = 0;
  }
}
