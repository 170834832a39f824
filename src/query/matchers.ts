import { type Address, wordsFor } from "../memory/kernels.js";
import { emptySlab, type Slab } from "../memory/scratch.js";
import { columnOf, type Workspace } from "../scan/workspace.js";
import {
  type Matcher,
  type MatchRange,
  matchPresent,
  numberSetMatcher,
  onColumn,
  termRangeMatcher,
  termsMatcher,
} from "./column-matchers.js";
import type { BoolFilter, Filter } from "./filter.js";
import { joinMatcher } from "./join-matcher.js";
import { numberRangeMatcher } from "./range-matcher.js";

/** Counts matches bit by bit: level k holds the documents that have matched more than k clauses so far. */
function atLeast(space: Workspace, clauses: readonly MatchRange[], minimum: number, levels: Slab): MatchRange {
  const { kernels } = space;
  return (from, to, out) => {
    const words = wordsFor(to - from);
    space.scratch.grow(levels, minimum * words * 8);
    kernels.fillBytes(levels.address, 0, minimum * words * 8);
    const level = (k: number): Address => levels.address + k * words * 8;
    for (const clause of clauses) {
      space.checkCancelled();
      clause(from, to, out);
      for (let k = minimum - 1; k > 0; k--) kernels.orBothBits(level(k), level(k - 1), out, words);
      kernels.orBits(level(0), out, words);
    }
    kernels.copyBytes(out, level(minimum - 1), words * 8);
  };
}

function boolMatcher(space: Workspace, filter: BoolFilter): Matcher {
  const { kernels } = space;
  const groups = [filter.must, filter.mustNot, filter.should].map((group) =>
    group.map((clause) => matcherFor(space, clause)),
  );
  const other = emptySlab();
  const levels = emptySlab();
  return (visit) => {
    const [must, mustNot, should] = groups.map((group) => group.map((matcher) => matcher(visit)));
    const [required, refused, optional] = [must, mustNot, should].map((group) =>
      group.filter((match) => typeof match === "function"),
    );
    const minimum = filter.minimumShould - should.filter((match) => match === true).length;
    if (must.includes(false) || mustNot.includes(true) || optional.length < minimum) return false;
    if (minimum > 0) required.push(atLeast(space, optional, minimum, levels));
    if (refused.length === 0 && required.length <= 1) return required[0] ?? true;
    const [first, ...rest] = required;
    const narrowing = [...rest, ...refused];
    return (from, to, out) => {
      const words = wordsFor(to - from);
      space.scratch.grow(other, words * 8);
      if (first) first(from, to, out);
      else kernels.fillBytes(out, 0xff, words * 8);
      for (let i = 0; i < narrowing.length && kernels.countBits(out, 0, to - from) > 0; i++) {
        space.checkCancelled();
        narrowing[i](from, to, other.address);
        if (i < rest.length) kernels.andBits(out, other.address, words);
        else kernels.andNotBits(out, other.address, words);
      }
    };
  };
}

const MATCHERS: { [Kind in Filter["kind"]]: (space: Workspace, filter: Extract<Filter, { kind: Kind }>) => Matcher } = {
  all: () => () => true,
  none: () => () => false,
  exists: (space, filter) => (visit) => {
    const column = columnOf(visit, filter.column);
    return column ? matchPresent(space, column) : false;
  },
  known:
    ({ kernels }, { bits }) =>
    ({ index }) =>
    (from, to, out) =>
      kernels.copyBytes(out, bits[index] + from / 8, wordsFor(to - from) * 8),
  numberRange: numberRangeMatcher,
  numberSet: numberSetMatcher,
  termRange: termRangeMatcher,
  terms: termsMatcher,
  bool: boolMatcher,
  // A nested field's values are its objects, so a test of those is a matcher in their space.
  nested(space, { path, filter }) {
    const objects = matcherFor(space, filter);
    return onColumn(space, path, (visit, { valueCount }) => objects({ ...visit, rows: valueCount }));
  },
  join: joinMatcher,
};

export function matcherFor(space: Workspace, filter: Filter): Matcher {
  return MATCHERS[filter.kind](space, filter as never);
}
