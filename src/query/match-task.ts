import { wordsFor } from "../memory/kernels.js";
import { type Host, type Lane, type Turn, takeTurn } from "../scan/lane.js";
import type { Match } from "./column-matchers.js";
import type { Filter } from "./filter.js";
import { matcherFor } from "./matchers.js";

export interface MatchTarget {
  filter: Filter;
  /** Where each segment's bitset goes. */
  bits: Uint32Array;
  /** For each segment, a bitset outside which nothing matches, or 0. An earlier target's will do. */
  within: Uint32Array;
}

export interface MatchJob {
  lane: Lane;
  space: string;
  targets: MatchTarget[];
  /** The matches so far, for each target and segment. */
  counts: Uint32Array | undefined;
}

/** Evaluates filters into bitsets, over ranges of documents. */
export function match({ lane, space: name, targets, counts: before }: MatchJob, host: Host): Turn<Uint32Array> {
  const segmentCount = lane.scope.segments.length;
  const counts = before ?? new Uint32Array(targets.length * segmentCount);
  // A block of values fills whole words of a bitset.
  const scope = { ...lane.scope, blockDocs: Math.max(64, lane.scope.blockDocs) };
  return takeTurn({ ...lane, scope }, host, (space) => {
    const { kernels } = space;
    const matchers = targets.map(({ filter }) => matcherFor(space, filter));
    let matches: (Match | undefined)[] = [];
    let current = -1;

    const run = (index: number, from: number, to: number): void => {
      if (index !== current) [current, matches] = [index, []];
      const segment = space.segment(index);
      const words = wordsFor(to - from);
      space.work.documents += to - from;
      for (const [t, { bits, within }] of targets.entries()) {
        const out = bits[index] + from / 8;
        const wanted = !within[index] || kernels.countBits(within[index], from, to) > 0;
        if (wanted) matches[t] ??= matchers[t]({ index, segment, rows: segment.size(name) });
        const found = wanted && matches[t];
        if (typeof found === "function") found(from, to, out);
        else kernels.fillBytes(out, found ? 0xff : 0, words * 8);
        if (within[index]) kernels.andBits(out, within[index] + from / 8, words);
        counts[t * segmentCount + index] += kernels.countBits(out, 0, to - from);
      }
    };
    return { run, result: () => counts };
  });
}
