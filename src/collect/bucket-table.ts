import type { Address } from "../memory/kernels.js";
import { emptySlab, type Slab } from "../memory/scratch.js";
import { gather } from "../scan/batch.js";
import type { Workspace } from "../scan/workspace.js";
import type { Mapping } from "./collector.js";
import { isWide, type Level } from "./specs.js";

const SLOT_BYTES = 16;
const MAX_LOAD = 0.6;
/** A hash starts with room for the entries that it expects, up to this many, since rows may repeat. */
const MAX_EXPECTED = 8192;

export interface LevelState {
  /** The number of ids. */
  count: number;
  /** The packed id of id 0, when the table holds only a share of the cells. */
  first: number;
  hash?: { slots: Slab; parents: Slab; keys: Slab };
}

/** One of `parts` shares of a table's buckets. */
export interface Share {
  part: number;
  parts: number;
}

export const WHOLE: Share = { part: 0, parts: 1 };

/** Parents, and 64-bit keys for each level. */
export interface Unpacked {
  parents: Address;
  keys: Address[];
}

/**
 * Gives each (parent, key, …) a dense id. A packed level computes it, as id * size + ordinal, and takes no memory.
 * A hashed level hands out ids as pairs come, so that it holds, and pruning walks, only the ordinals that matched.
 */
export class BucketTable {
  readonly state: LevelState[];
  private readonly space: Workspace;
  private readonly levels: readonly Level[];
  private readonly ids: Address[];
  private unpacked: Unpacked | undefined;
  private share: Share = WHOLE;

  constructor(space: Workspace, levels: readonly Level[], state?: LevelState[]) {
    this.space = space;
    this.levels = levels;
    this.ids = levels.map(() => space.buffer(4));
    this.state =
      state ??
      levels.map(({ hashed }) => ({
        count: 0,
        first: 0,
        hash: hashed ? { slots: emptySlab(), parents: emptySlab(), keys: emptySlab() } : undefined,
      }));
  }

  get count(): number {
    return this.state[this.state.length - 1].count;
  }

  /** How many ids each parent has, in a row. It is 0 for a hashed table, where they lie anywhere. */
  get cellsPerParent(): number {
    const { levels } = this;
    return levels.some(({ hashed }) => hashed) ? 0 : levels.reduce((cells, { keys }) => cells * keys.size, 1);
  }

  /** Sizes the packed levels from `level` on for this many parents. */
  reserve(parents: number, level: number = 0): void {
    let count = parents;
    for (let i = level; i < this.levels.length && !this.levels[i].hashed; i++) {
      count *= this.levels[i].keys.size;
      this.state[i].count = count;
    }
  }

  /** As `reserve`, for a table that is to absorb only a share of the buckets: by hash, or else a stretch of the cells. */
  reserveShare(parents: number, share: Share): void {
    this.share = share;
    this.reserve(parents);
    if (this.levels.some(({ hashed }) => hashed)) return;
    // Large shares start at whole words of a bitset.
    const grain = this.count > 4096 ? 64 : 1;
    const startOf = (part: number): number =>
      Math.min(this.count, Math.ceil((this.count * part) / share.parts / grain) * grain);
    const [from, to] = [startOf(share.part), startOf(share.part + 1)];
    Object.assign(this.state[this.state.length - 1], { first: from, count: to - from });
  }

  /** The ids of a block of pairs at one level, adding those that are new. Keys of 0 are all key 0. */
  insert(
    level: number,
    parents: Address,
    keys: Address,
    count: number,
    wide: boolean = isWide(this.levels[level].keys),
  ): Address {
    return this.insertInto(level, { parents, keys, count, wide, out: this.ids[level] });
  }

  /** As `insert`, with NONE for a pair that a hashed level lacks. */
  find(level: number, parents: Address, keys: Address, count: number): Address {
    const { hash } = this.state[level];
    if (!hash) return this.insert(level, parents, keys, count);
    const { kernels } = this.space;
    const out = this.ids[level];
    if (hash.slots.bytes === 0) kernels.fillBytes(out, 0xff, count * 4);
    else
      kernels.hashFind(
        hash.slots.address,
        hash.slots.bytes / SLOT_BYTES - 1,
        parents,
        keys,
        isWide(this.levels[level].keys),
        count,
        out,
      );
    return out;
  }

  /** What a block of ids stands for. It holds until the next call. */
  unpack(ids: Address, count: number): Unpacked {
    const { space, levels } = this;
    this.unpacked ??= { parents: space.buffer(4), keys: levels.map(() => space.buffer(8)) };
    const { parents, keys } = this.unpacked;
    for (let level = levels.length - 1, from = ids; level >= 0; level--, from = parents) {
      const { hash, first } = this.state[level];
      if (hash) {
        space.kernels.readKeys(hash.keys.address, 8, from, 0, count, 0n, keys[level]);
        gather(space, hash.parents.address, from, count, parents);
      } else space.kernels.unpackIds(from, count, first, levels[level].keys.size, parents, keys[level]);
    }
    return this.unpacked;
  }

  /** Adds another table's buckets, given where its parents go. Returns where its ids go. */
  absorb(source: readonly LevelState[], parents: Mapping): Mapping {
    const { share } = this;
    const sharedAt = this.levels.findIndex(({ hashed }) => hashed);
    let mapping = parents;
    for (const [level, { hashed, keys }] of this.levels.entries()) {
      mapping = hashed
        ? this.absorbHashed(level, source[level], mapping, level === sharedAt ? share : WHOLE)
        : this.spread(mapping, keys.size);
    }
    if (sharedAt >= 0 || share.parts === 1) return mapping;
    const { first, count } = this.state[this.state.length - 1];
    return { from: first, to: first + count, map: 0 };
  }

  private insertInto(
    level: number,
    pairs: { parents: Address; keys: Address; count: number; wide: boolean; out: Address },
  ): Address {
    const { parents, keys, count, wide, out } = pairs;
    const { kernels } = this.space;
    const state = this.state[level];
    const { hash } = state;
    if (!hash) {
      const { size } = this.levels[level].keys;
      if (size === 1 || !parents) return size === 1 ? parents : keys;
      kernels.packIds(parents, keys, count, size, out);
      return out;
    }
    this.makeRoom(level, state.count + count);
    const mask = hash.slots.bytes / SLOT_BYTES - 1;
    state.count = kernels.hashInsert(
      hash.slots.address,
      mask,
      hash.parents.address,
      hash.keys.address,
      state.count,
      parents,
      keys,
      wide,
      count,
      out,
    );
    this.reserve(state.count, level + 1);
    return out;
  }

  private makeRoom(level: number, entries: number): void {
    const { space } = this;
    const { hash, count } = this.state[level];
    if (!hash || entries <= (hash.slots.bytes / SLOT_BYTES) * MAX_LOAD) return;
    const expected = Math.min(this.levels[level].entries ?? 0, MAX_EXPECTED);
    const slots = 2 ** Math.ceil(Math.log2(Math.max(entries, expected) / MAX_LOAD));
    space.store.free(hash.slots);
    hash.slots = { address: space.store.filled(slots * SLOT_BYTES), bytes: slots * SLOT_BYTES };
    space.store.grow(hash.parents, Math.ceil(slots * MAX_LOAD) * 4);
    space.store.grow(hash.keys, Math.ceil(slots * MAX_LOAD) * 8);
    space.eachBlock(count, (from, block) =>
      space.kernels.rehash(
        hash.slots.address,
        slots - 1,
        hash.parents.address,
        hash.keys.address,
        from,
        from + block,
        this.ids[level],
      ),
    );
  }

  private spread({ from, to, map }: Mapping, size: number): Mapping {
    if (!map || size === 1) return { from: from * size, to: to * size, map };
    const spread = this.space.scratch.alloc((to - from) * size * 4);
    this.space.kernels.spreadMap(map, to - from, size, spread);
    return { from: from * size, to: to * size, map: spread };
  }

  private absorbHashed(
    level: number,
    { hash, count: total }: LevelState,
    mapping: Mapping,
    { part, parts }: Share,
  ): Mapping {
    const { space } = this;
    const map = space.scratch.alloc(total * 4);
    if (!hash) return { from: 0, to: 0, map };
    const parents = space.buffer(4);
    this.makeRoom(level, Math.ceil(total / parts));
    space.eachBlock(total, (from, count) => {
      const keys = hash.keys.address + from * 8;
      space.kernels.mapIds(hash.parents.address + from * 4, count, mapping.from, mapping.to, mapping.map, parents);
      if (parts > 1) space.kernels.keepPart(parents, keys, count, part, parts);
      this.insertInto(level, { parents, keys, count, wide: true, out: map + from * 4 });
    });
    return { from: 0, to: total, map };
  }
}
