import { addStep, mapSteps, type Steps } from "./steps.js";

export type CharRange = readonly [first: number, last: number];
export type CharSet = Steps<boolean>;

const UPPER_A = 0x41;
const LOWER_A = 0x61;
const LETTERS = 26;

/** The set of the code points in `ranges`. As in Elasticsearch, only ASCII letters have another case. */
export function charSet(ranges: readonly CharRange[], caseInsensitive: boolean = false): CharSet {
  const all = caseInsensitive ? ranges.flatMap(withOtherCase) : [...ranges];
  const set: CharSet = { starts: [0], targets: [false] };
  let end = 0;
  for (const [first, last] of all.sort((a, b) => a[0] - b[0])) {
    if (last < end) continue;
    addStep(set, Math.max(first, end), true);
    end = last + 1;
    addStep(set, end, false);
  }
  return set;
}

export function negated(set: CharSet): CharSet {
  return mapSteps(set, (inside) => !inside);
}

export function codePoints(text: string): number[] {
  return Array.from(text.toWellFormed(), (character) => character.codePointAt(0) as number);
}

function withOtherCase(range: CharRange): CharRange[] {
  const ranges = [range];
  for (const [from, to] of [
    [UPPER_A, LOWER_A],
    [LOWER_A, UPPER_A],
  ]) {
    const first = Math.max(range[0] - from, 0);
    const last = Math.min(range[1] - from, LETTERS - 1);
    if (first <= last) ranges.push([to + first, to + last]);
  }
  return ranges;
}
