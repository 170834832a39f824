import fc from "fast-check";
import { TermwiseError } from "../../src/errors.js";
import type { Automaton } from "../../src/text/automaton/index.js";

export function accepts({ classes, classCount, transitions, accepting }: Automaton, term: string) {
  let state = 0;
  for (const byte of Buffer.from(term)) {
    state = transitions[state * classCount + classes[byte]];
    if (state < 0) return false;
  }
  return accepting[state] === 1;
}

/** The TermwiseError that `action` throws, if any. Any other error fails the test. */
export function refusal(action: () => unknown) {
  try {
    action();
    return undefined;
  } catch (error) {
    if (error instanceof TermwiseError) return error;
    throw error;
  }
}

export function textOf(pieces: readonly string[], maxLength: number) {
  return fc.string({ unit: fc.constantFrom(...pieces), maxLength, size: "max" });
}

/** A regular expression with its meaning, written as a slow search over every way to split the text. */
export interface Reference {
  source: string;
  test(text: string[]): boolean;
}

const splits = (text: string[]) =>
  Array.from({ length: text.length + 1 }, (_, at) => [text.slice(0, at), text.slice(at)]);

function repeats(inner: Reference, text: string[], min: number, max: number): boolean {
  if (text.length === 0) return min <= 0 || inner.test([]);
  if (max === 0) return false;
  if (min > 0 && inner.test([])) return repeats(inner, text, 0, max);
  return splits(text).some(
    ([head, tail]) => head.length > 0 && inner.test(head) && repeats(inner, tail, min - 1, max - 1),
  );
}

export function referenceRegexps(alphabet: readonly string[]) {
  const letter = fc.constantFrom(...alphabet);
  const point = (character: string) => character.codePointAt(0) as number;
  return fc.letrec<{ any: Reference; leaf: Reference }>((tie) => ({
    leaf: fc.oneof(
      letter.map((source) => ({ source, test: (text: string[]) => text.join("") === source })),
      fc.constantFrom<Reference[]>(
        { source: ".", test: (text) => text.length === 1 },
        { source: "@", test: () => true },
        { source: "#", test: () => false },
        { source: "()", test: (text) => text.length === 0 },
        { source: "\\W", test: (text) => /^\W$/u.test(text.join("")) },
      ),
      fc.tuple(letter, letter, letter, fc.boolean()).map(([a, b, extra, negate]) => {
        const [low, high] = point(a) <= point(b) ? [a, b] : [b, a];
        const inside = (c: string) => c === extra || (point(c) >= point(low) && point(c) <= point(high));
        return {
          source: `[${negate ? "^" : ""}${low}-${high}${extra}]`,
          test: (text: string[]) => text.length === 1 && inside(text[0]) !== negate,
        };
      }),
    ),
    any: fc.oneof(
      { maxDepth: 4, depthSize: "max" },
      tie("leaf"),
      fc.tuple(tie("any"), tie("any")).map(([a, b]) => ({
        source: `(${a.source}${b.source})`,
        test: (text: string[]) => splits(text).some(([head, tail]) => a.test(head) && b.test(tail)),
      })),
      fc.tuple(tie("any"), fc.constantFrom("|", "|", "&"), tie("any")).map(([a, operator, b]) => ({
        source: `(${a.source}${operator}${b.source})`,
        test: (text: string[]) => (operator === "|" ? a.test(text) || b.test(text) : a.test(text) && b.test(text)),
      })),
      tie("any").map((a) => ({ source: `~(${a.source})`, test: (text: string[]) => !a.test(text) })),
      fc
        .tuple(
          tie("any"),
          fc.constantFrom<[string, number, number][]>(
            ["?", 0, 1],
            ["*", 0, Infinity],
            ["+", 1, Infinity],
            ["{2}", 2, 2],
            ["{2,}", 2, Infinity],
            ["{1,3}", 1, 3],
          ),
        )
        .map(([a, [suffix, min, max]]) => ({
          source: a.source + suffix,
          test: (text: string[]) => repeats(a, text, min, max),
        })),
    ),
  })).any;
}

export function editDistance(a: string[], b: string[], transpositions: boolean) {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = transpositions && i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      table[i][j] = Math.min(
        table[i - 1][j] + 1,
        table[i][j - 1] + 1,
        table[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]),
        swapped ? table[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return table[a.length][b.length];
}
