import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  type Automaton,
  fuzzyAutomaton,
  prefixAutomaton,
  regexpAutomaton,
  termAutomaton,
  wildcardAutomaton,
} from "../../src/text/automaton/index.js";
import { accepts, editDistance, referenceRegexps, refusal, textOf } from "./reference.js";

const LETTERS = ["a", "b", "é", "語", "😀", "😁"];
const seed = 1;

function expectNoDeadEnds({ classCount, transitions, accepting }: Automaton) {
  const live = Array.from(accepting, Boolean);
  for (let before = -1; before !== live.filter(Boolean).length; ) {
    before = live.filter(Boolean).length;
    for (let cell = transitions.length - 1; cell >= 0; cell--) {
      if (transitions[cell] >= 0 && live[transitions[cell]]) live[Math.floor(cell / classCount)] = true;
    }
  }
  expect(transitions.every((target) => target === -1 || live[target])).toBe(true);
}

describe("regexp", () => {
  test.each([
    ["", [""], ["a"]],
    ["ab|cd", ["ab", "cd"], ["abd", "a"]],
    ["^a$", ["^a$"], ["a"]],
    ["a~bc", ["adc", "ac", "abbc"], ["abc"]],
    ["@&~(abc.+)", ["abc", ""], ["abcd"]],
    ["aaa.+&.+bbb", ["aaabbb"], ["aaab"]],
    ["#|a", ["a"], ["", "#"]],
    ['"a.\\"b\\@', ["a.\\b@"], ["ax\\b@"]],
    ["\\d\\s\\w\\D\\S\\W", ["1\r_a😀é"], ["1 _1a-", "1 _a -", "1 _aaa"]],
    ["[\\d_-]+[]a][^\\W]", ["1_-]z"], ["a]z", "1]-"]],
    ["*a", ["*a"], ["a"]],
    ["x<01-10>", ["x01", "x10"], ["x1", "x001", "x11"]],
    ["x<100-1>", ["x1", "x007", "x100"], ["x0", "x101", "x"]],
    ["\ud800", ["\ufffd"], ["a"]],
    [".", ["\n", "\0", "\u{10ffff}"], ["", "ab"]],
  ])("%j", (pattern, matching, others) => {
    const automaton = regexpAutomaton(pattern);
    expect([...matching, ...others].filter((term) => accepts(automaton, term))).toEqual(matching);
  });

  test("agrees with a backtracking matcher", () => {
    const terms = fc.array(textOf(LETTERS, 4), { minLength: 30, maxLength: 30 });
    const property = fc.property(referenceRegexps(LETTERS), terms, (reference, terms) => {
      const automaton = regexpAutomaton(reference.source);
      expect(terms.map((term) => accepts(automaton, term))).toEqual(terms.map((term) => reference.test([...term])));
      expectNoDeadEnds(automaton);
    });
    fc.assert(property, { seed, numRuns: 1500 });
  });

  test("ranges hold at every border of UTF-8", () => {
    const borders = [0x80, 0xc0, 0x800, 0x1000, 0xd000, 0xd800, 0xe000, 0x10000, 0x40000, 0x100000, 0x110000];
    const points = borders
      .flatMap((at) => [at - 2, at - 1, at, at + 1])
      .filter((at) => at < 0xd800 || (at >= 0xe000 && at < 0x110000));
    for (const low of points) {
      for (const high of points.filter((point) => point >= low)) {
        const automaton = regexpAutomaton(`[${String.fromCodePoint(low)}-${String.fromCodePoint(high)}]`);
        const accepted = points.filter((point) => accepts(automaton, String.fromCodePoint(point)));
        expect(accepted).toEqual(points.filter((point) => point >= low && point <= high));
      }
    }
  });

  test("intervals hold exactly their numbers", () => {
    const numbers = Array.from({ length: 1300 }, (_, number) => number);
    const property = fc.property(fc.nat(1200), fc.nat(1200), (a, b) => {
      const automaton = regexpAutomaton(`<${a}-${b}>`);
      const inside = numbers.filter((number) => number >= Math.min(a, b) && number <= Math.max(a, b));
      expect(numbers.filter((number) => accepts(automaton, String(number)))).toEqual(inside);
    });
    fc.assert(property, { seed });
  });

  test("flags choose the optional operators", () => {
    expect(accepts(regexpAutomaton("~a&@#<1-2>", { flags: "NONE" }), "~a&@#<1-2>")).toBe(true);
    expect(accepts(regexpAutomaton("~a@<1-2>", { flags: "complement|INTERVAL" }), "b@2")).toBe(true);
    expect(() => regexpAutomaton("a", { flags: "SOME" })).toThrow('unknown flag "SOME"');
  });

  test("case folds before a class is negated", () => {
    const automaton = regexpAutomaton('a"b"[c-e][^f]', { caseInsensitive: true });
    expect(["ABDg", "abdF"].map((term) => accepts(automaton, term))).toEqual([true, false]);
  });

  test.each([
    ["😀(a", 'at character 2: "(" is never closed'],
    ["a)", 'at character 2: ")" closes no group'],
    ["a|", "at the end: expected a character"],
    ["[z-a]", 'at character 2: the range "z-a" runs backwards'],
    ["a{3,2}", "at character 2: the count runs backwards"],
    ["a{,2}", "expected a count"],
    ["<a>", "expected an interval"],
    ["a\\b", "\\b is not one of the classes"],
  ])("%j is refused", (pattern, message) => {
    expect(() => regexpAutomaton(pattern)).toThrow(message);
  });

  test("gives up on an explosion, at a limit that can be raised", () => {
    for (const pattern of [".*a.{30}", "a{2000000000}", "(a{99}){999}", "a?".repeat(9000), "~(.*a.{20})&.*b.{20}"]) {
      expect(refusal(() => regexpAutomaton(pattern))?.type).toBe("too_complex_to_determinize_exception");
    }
    expect(accepts(regexpAutomaton("a{15000}", { maxStates: 20_000 }), "a".repeat(15_000))).toBe(true);
    expect(() => regexpAutomaton("abc", { maxStates: 3 })).toThrow("more than 3 states");
  });

  test("compiles the long lists that dashboards send", () => {
    const hosts = Array.from({ length: 1000 }, (_, host) => `web-${host * 7919}\\.example\\.org`);
    expect(accepts(regexpAutomaton(hosts.join("|")), "web-7919.example.org")).toBe(true);
    const words = Array.from({ length: 50 }, (_, word) => `.*${(word * 2654435761).toString(36)}bot.*`);
    expect(accepts(regexpAutomaton(words.join("|"), { caseInsensitive: true }), "a 0BOT b")).toBe(true);
  });

  test("limits length and nesting", () => {
    expect(() => regexpAutomaton("a".repeat(40_000))).toThrow("the limit is 32768");
    expect(() => regexpAutomaton("(".repeat(9000))).toThrow("groups nest more than 100 deep");
    expect(() => regexpAutomaton(`a${"{2}".repeat(9000)}`)).toThrow("operators nest more than 600 deep");
    expect(accepts(regexpAutomaton(`${"~".repeat(30_000)}a`), "a")).toBe(true);
  });

  test("any text compiles or is refused with a TermwiseError", () => {
    const pieces = [...'ab019.?+*{},|()[]^-"\\dW&~@#<>😀', "\ud800", "{2,9}", "<1-20>"];
    const property = fc.property(textOf(pieces, 14), fc.constantFrom(1, 1, 1, 1, 3), (text, times) => {
      expect([undefined, 400]).toContain(refusal(() => regexpAutomaton(text.repeat(times)))?.status);
    });
    fc.assert(property, { seed, numRuns: 4000 });
  });
});

test("wildcards agree with JavaScript's regular expressions", () => {
  const tokens = fc.array(fc.constantFrom("a", "B", "😀", "*", "?", "\\*", "\\?", "\\\\"), { maxLength: 5 });
  const terms = fc.array(textOf([..."aAB😀*?\\"], 4), { minLength: 40, maxLength: 40 });
  const property = fc.property(tokens, terms, fc.boolean(), (tokens, terms, caseInsensitive) => {
    const source = tokens.map((token) => ({ "*": ".*", "?": "." })[token as string] ?? token).join("");
    const expected = new RegExp(`^${source}$`, caseInsensitive ? "ui" : "u");
    const automaton = wildcardAutomaton(tokens.join(""), { caseInsensitive });
    expect(terms.filter((term) => accepts(automaton, term))).toEqual(terms.filter((term) => expected.test(term)));
  });
  fc.assert(property, { seed, numRuns: 500 });
  expect(accepts(wildcardAutomaton("a\\"), "a\\")).toBe(true);
});

test("terms and prefixes fold ASCII letters only", () => {
  const text = textOf([..."aAéÉ😀"], 3);
  const property = fc.property(text, text, fc.boolean(), (pattern, term, caseInsensitive) => {
    const fold = (value: string) => (caseInsensitive ? value.replaceAll("A", "a") : value);
    expect(accepts(termAutomaton(pattern, { caseInsensitive }), term)).toBe(fold(term) === fold(pattern));
    expect(accepts(prefixAutomaton(pattern, { caseInsensitive }), term)).toBe(fold(term).startsWith(fold(pattern)));
  });
  fc.assert(property, { seed, numRuns: 2000 });
});

test("a state that accepts everything goes to itself on every class", () => {
  for (const automaton of [prefixAutomaton("é"), wildcardAutomaton("*é*"), regexpAutomaton(".*(a|b).*")]) {
    const { classCount, transitions, accepting } = automaton;
    const state = accepting.indexOf(1);
    expect(new Set(transitions.subarray(state * classCount, (state + 1) * classCount))).toEqual(new Set([state]));
  }
});

test("fuzzy terms agree with the edit-distance table", () => {
  const text = textOf([..."abc😀"], 7);
  const options = fc.record({ edits: fc.constantFrom(0, 1, 2), prefixLength: fc.nat(2), transpositions: fc.boolean() });
  const property = fc.property(
    text,
    options,
    fc.array(text, { minLength: 150, maxLength: 150 }),
    (term, options, others) => {
      const automaton = fuzzyAutomaton(term, options);
      const rest = [...term];
      const prefix = rest.splice(0, options.prefixLength).join("");
      const near = (other: string) =>
        other.startsWith(prefix) &&
        editDistance(rest, [...other.slice(prefix.length)], options.transpositions) <= options.edits;
      expect(others.filter((other) => accepts(automaton, other))).toEqual(others.filter(near));
      expectNoDeadEnds(automaton);
    },
  );
  fc.assert(property, { seed, numRuns: 600 });
  expect(accepts(fuzzyAutomaton("quick", { edits: 1 }), "qiuck")).toBe(true);
  expect(() => fuzzyAutomaton("a".repeat(300), { edits: 1 })).toThrow("the limit is 256");
});
