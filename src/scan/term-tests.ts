import type { Address } from "../memory/kernels.js";
import type { Automaton } from "../text/automaton/index.js";
import { type WordTest, wordTester } from "./word-test.js";
import type { Workspace } from "./workspace.js";

/** Terms in the order of their bytes: term i is bytes[offsets[i] .. offsets[i + 1]]. */
export interface TermList {
  kind: "list";
  bytes: Uint8Array;
  offsets: Uint32Array;
}

/** A predicate on terms, as plain data. All but a list are answered by reading the dictionary. */
export type TermTest =
  | TermList
  | WordTest
  | { kind: "automaton"; automaton: Automaton }
  | { kind: "partition"; partition: number; partitions: number };

/** Tests up to 16 terms that lie one after another, and returns a bit for each. */
export type BlockTest = (bytes: Address, offsets: Address, count: number) => number;

export function termList(terms: readonly Uint8Array[]): TermList {
  const sorted = terms.toSorted(Buffer.compare);
  const offsets = new Uint32Array(sorted.length + 1);
  for (const [i, term] of sorted.entries()) offsets[i + 1] = offsets[i] + term.length;
  return { kind: "list", bytes: new Uint8Array(Buffer.concat(sorted)), offsets };
}

export function blockTest({ kernels, scratch, arena }: Workspace, test: Exclude<TermTest, TermList>): BlockTest {
  if (test.kind === "partition") {
    return (bytes, offsets, count) => kernels.partitionTerms(bytes, offsets, count, test.partition, test.partitions);
  }
  if (test.kind === "words") {
    const accepts = wordTester(test);
    return (bytes, offsets, count) => {
      const ends = arena.view(Uint32Array, offsets, count + 1);
      const text = arena.bytes(bytes, ends[count]);
      let accepted = 0;
      for (let i = 0; i < count; i++) if (accepts(text.toString("utf8", ends[i], ends[i + 1]))) accepted |= 1 << i;
      return accepted;
    };
  }
  const { automaton } = test;
  const classes = scratch.copy(automaton.classes);
  const transitions = scratch.copy(automaton.transitions);
  const accepting = scratch.copy(automaton.accepting);
  return (bytes, offsets, count) =>
    kernels.runAutomaton(bytes, offsets, count, classes, automaton.classCount, transitions, accepting);
}

/** Tests one term that is in no dictionary, such as the value for `missing`. */
export function acceptsTerm(space: Workspace, test: TermTest, term: Uint8Array): boolean {
  if (test.kind !== "list") {
    return (
      blockTest(space, test)(space.scratch.copy(term), space.scratch.copy(Uint32Array.of(0, term.length)), 1) !== 0
    );
  }
  const { bytes, offsets } = test;
  return offsets.subarray(1).some((end, i) => Buffer.compare(bytes.subarray(offsets[i], end), term) === 0);
}
