import { sumOf } from "../memory/arrays.js";
import { type Address, wordsFor } from "../memory/kernels.js";
import { asTerm } from "../ordinals/terms.js";
import { keyListTest } from "../scan/key-list.js";
import { NumberReader } from "../scan/number-reader.js";
import { TermFilter } from "../scan/term-filter.js";
import { columnOf, type Memo, type Visit, type Workspace } from "../scan/workspace.js";
import { VALUES_PER_POSTING } from "../segment/postings.js";
import type { Column, Segment } from "../segment/segment.js";
import type { NumberSet, TermRange, TermsFilter } from "./filter.js";

/** Writes a bit for each of the documents [from, to), where `from` is a multiple of 64. Later bits are undefined. */
export type MatchRange = (from: number, to: number, out: Address) => void;

/** How a filter matches in one segment: all of it, none, or range by range. */
export type Match = boolean | MatchRange;

export type Matcher = (visit: Visit) => Match;

/** As `MatchRange`, for positions in a column. */
export type TestValues = MatchRange;

/** A stretch of values that is long enough to hide the cost of a call. */
const STRETCH = 16384;

export function matchPresent({ kernels }: Workspace, { present }: Column): Match {
  return present === 0 || ((from, to, out) => kernels.copyBytes(out, present + from / 8, wordsFor(to - from) * 8));
}

/** Makes a matcher of a test on one column's values: a document matches if any of its values does. */
export function onColumn(
  space: Workspace,
  name: string,
  open: (visit: Visit, column: Column) => boolean | TestValues,
): Matcher {
  const { kernels, arena, blockDocs } = space;
  let buffers: { mask: Address; found: Address } | undefined;

  const matchMultiValued = (starts: Address, test: TestValues): MatchRange => {
    buffers ??= { mask: space.scratch.alloc(STRETCH / 8), found: space.buffer(4) };
    const { mask, found } = buffers;
    return (from, to, out) => {
      kernels.fillBytes(out, 0, wordsFor(to - from) * 8);
      const start = arena.u32[(starts >>> 2) + from];
      const end = arena.u32[(starts >>> 2) + to];
      for (let first = start - (start % 64); first < end; first += STRETCH) {
        const count = Math.min(STRETCH, end - first);
        test(first, first + count, mask);
        for (let next = Math.max(0, start - first); next < count; ) {
          const listed = kernels.listBits(mask, next, count, true, first, found, blockDocs);
          next = listed < blockDocs ? count : arena.u32[(found >>> 2) + listed - 1] - first + 1;
          kernels.rowsOfPositions(starts + from * 4, to - from, found, listed, found);
          kernels.setBits(out, found, listed);
        }
      }
    };
  };

  return (visit) => {
    const column = columnOf(visit, name);
    const test = column ? open(visit, column) : false;
    if (!column || test === false) return false;
    if (test === true) return matchPresent(space, column);
    if (column.starts) return matchMultiValued(column.starts, test);
    if (!column.present) return test;
    return (from, to, out) => {
      test(from, to, out);
      kernels.andBits(out, column.present + from / 8, wordsFor(to - from));
    };
  };
}

/** For a test that needs its values decoded into a buffer first. */
function byBlocks(space: Workspace, test: TestValues): TestValues {
  const step = space.blockDocs - (space.blockDocs % 64);
  return (from, to, out) => {
    for (let first = from; first < to; first += step) test(first, Math.min(to, first + step), out + (first - from) / 8);
  };
}

export function numberSetMatcher(space: Workspace, { column: name, keys, doubles }: NumberSet): Matcher {
  const reader = new NumberReader(space, { column: name, reading: "plain" });
  const test = keyListTest(space, keys);
  return onColumn(space, name, (_visit, column) => {
    const read = doubles ? reader.sortableDoubles(column) : reader.integers(column);
    return byBlocks(space, (from, to, out) => test(read(0, from, to - from), to - from, out));
  });
}

/** A segment's ordinals in a range of terms. */
export function ordsInRange(segment: Segment, { column, low, high }: TermRange): { first: number; count: number } {
  const terms = segment.terms(column);
  const ordOf = (term: Uint8Array): number => {
    terms.seekCeil(asTerm(term));
    return terms.ord;
  };
  const first = low ? ordOf(low) : 0;
  return { first, count: (high ? ordOf(high) : terms.size) - first };
}

export function termRangeMatcher(space: Workspace, range: TermRange): Matcher {
  return onColumn(space, range.column, ({ segment }, { values, width, dictionary }) => {
    const { first, count } = ordsInRange(segment, range);
    if (count <= 0 || count === dictionary.size) return count > 0;
    return (from, to, out) =>
      space.kernels.rangeBits(values + from * width, width, to - from, first + 1, count - 1, out);
  });
}

/** The documents of some of a segment's terms, from its postings. Undefined where they are too many to spare a scan. */
function fromPostings(
  space: Workspace,
  visit: Visit,
  column: Column,
  postings: Address,
  terms: Address,
  memo: Memo,
): MatchRange | undefined {
  const { kernels } = space;
  const { size, counts, countWidth } = column.dictionary;
  const lengths = visit.segment.unsigned(counts, countWidth, size);
  const count = kernels.countBits(terms, 1, size + 1);
  const ords = space.temporarily(count * 4, (list) =>
    space.arena.read(Uint32Array, list, kernels.listBits(terms, 1, size + 1, true, -1, list, count)),
  );
  if (sumOf(ords, (ord) => lengths[ord]) * VALUES_PER_POSTING > column.valueCount) return undefined;
  const bytes = wordsFor(visit.segment.size(column.space)) * 8;
  if (space.renew(memo, visit, bytes)) {
    kernels.fillBytes(memo.address, 0, bytes);
    for (const ord of ords)
      kernels.setBits(memo.address, kernels.postingsOf(postings, size, counts, countWidth, ord), lengths[ord]);
  }
  return (from, to, out) => kernels.copyBytes(out, memo.address + from / 8, wordsFor(to - from) * 8);
}

export function termsMatcher(space: Workspace, { column: name, test, postings }: TermsFilter): Matcher {
  const { kernels } = space;
  const filter = new TermFilter(space, test);
  const ords = space.buffer(4);
  const memo = space.memo();
  const scanning = onColumn(space, name, (visit, column) => {
    const { values, width, dictionary } = column;
    const { bits, prepare } = filter.open(visit, name, column);
    if (prepare) {
      return byBlocks(space, (from, to, out) => {
        kernels.readOrds(values, width, 0, from, to - from, 0, ords);
        prepare(ords, to - from);
        kernels.memberBits(ords, 4, to - from, bits, out);
      });
    }
    const accepted = kernels.countBits(bits, 1, dictionary.size + 1);
    if (accepted === 0 || accepted === dictionary.size) return accepted > 0;
    return (from, to, out) => kernels.memberBits(values + from * width, width, to - from, bits, out);
  });
  return (visit) => {
    const column = postings?.[visit.index] ? columnOf(visit, name) : undefined;
    if (!postings || !column) return scanning(visit);
    const { bits } = filter.open(visit, name, column);
    return fromPostings(space, visit, column, postings[visit.index], bits, memo) ?? scanning(visit);
  };
}
