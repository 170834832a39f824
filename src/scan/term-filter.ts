import { type Address, wordsFor } from "../memory/kernels.js";
import { emptySlab, type Slab } from "../memory/scratch.js";
import { asTerm } from "../ordinals/terms.js";
import { TERMS_PER_BLOCK } from "../segment/layout.js";
import type { Column } from "../segment/segment.js";
import { type BlockTest, blockTest, type TermList, type TermTest } from "./term-tests.js";
import type { Memo, Visit, Workspace } from "./workspace.js";

/** The terms of a segment that pass a test. */
export interface TermSet {
  /** A bit for each stored value, which is an ordinal + 1. */
  bits: Address;
  /** Present while bits are worked out on demand: it must see each block of values before they are looked up. */
  prepare?: (values: Address, count: number) => void;
}

/** Sets the bit of a term's stored value. */
function addOrd({ arena }: Workspace, bits: Address, ord: number): void {
  arena.u32[(bits >>> 2) + ((ord + 1) >>> 5)] |= 1 << (ord + 1);
}

function termSetBytes({ dictionary }: Column): number {
  return wordsFor(dictionary.size + 1 + TERMS_PER_BLOCK) * 8;
}

/** Evaluates a test once for each term of a dictionary, or, for few rows, only for the blocks that they touch. */
export class TermFilter {
  private readonly space: Workspace;
  private readonly test: TermList | BlockTest;
  private readonly memo: Memo;
  private readonly blocks: Address;
  private readonly offsets: Address;
  private readonly spelt: Slab = emptySlab();

  constructor(space: Workspace, test: TermTest) {
    this.space = space;
    this.test = test.kind === "list" ? test : blockTest(space, test);
    this.memo = space.memo();
    this.blocks = space.buffer(4);
    this.offsets = space.scratch.alloc((TERMS_PER_BLOCK + 1) * 4);
  }

  open(visit: Visit, name: string, column: Column): TermSet {
    const { space, memo, test } = this;
    const blockCount = Math.ceil(column.dictionary.size / TERMS_PER_BLOCK);
    const bytes = termSetBytes(column) + wordsFor(blockCount) * 8;
    const fresh = space.renew(memo, visit, bytes);
    const bits = memo.address;
    if (fresh) space.kernels.fillBytes(bits, 0, bytes);
    if (typeof test !== "function") {
      if (fresh) this.seekAll(visit, name, test);
      return { bits };
    }
    space.scratch.grow(this.spelt, column.dictionary.maxBlockBytes + 1);
    // A small dictionary is done at once. A large one is done as its rows come, which keeps each turn short.
    if (blockCount <= Math.min(visit.rows, space.blockDocs)) {
      for (let block = 0; fresh && block < blockCount; block++) this.evaluate(column, block, test);
      return { bits };
    }
    const seen = bits + termSetBytes(column);
    const prepare = (values: Address, count: number): void => {
      const found = space.kernels.newBlocks(values, count, seen, this.blocks);
      for (let i = 0; i < found; i++) this.evaluate(column, space.arena.u32[(this.blocks >>> 2) + i], test);
    };
    return { bits, prepare };
  }

  private seekAll({ segment }: Visit, name: string, { bytes, offsets }: TermList): void {
    const terms = segment.terms(name);
    for (let i = 0; i + 1 < offsets.length; i++) {
      if (terms.seekCeil(asTerm(bytes.subarray(offsets[i], offsets[i + 1]))))
        addOrd(this.space, this.memo.address, terms.ord);
    }
    this.space.work.terms += offsets.length - 1;
  }

  private evaluate({ dictionary }: Column, block: number, test: BlockTest): void {
    const { space, offsets } = this;
    const { u32 } = space.arena;
    space.checkCancelled();
    const count = Math.min(TERMS_PER_BLOCK, dictionary.size - block * TERMS_PER_BLOCK);
    space.kernels.decodeBlock(
      dictionary.bytes + u32[(dictionary.blocks >>> 2) + block],
      count,
      this.spelt.address,
      offsets,
    );
    const accepted = test(this.spelt.address, offsets, count);
    const word = (this.memo.address >>> 2) + (block >>> 1);
    u32[word] |= accepted << (block % 2 === 0 ? 1 : 17);
    if (block % 2 === 1) u32[word + 1] |= accepted >>> 15;
    space.work.terms += count;
  }
}
