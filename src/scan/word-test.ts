import type { Automaton } from "../text/automaton/index.js";
import { foldCase, splitWords } from "../text/words.js";

/** A test on the words of a value: it has `any` of `words`, or else all of them in a row, and then one that `last` accepts. */
export interface WordTest {
  kind: "words";
  words: string[];
  any?: boolean;
  last?: Automaton;
}

/** Looking for this many words in the whole text costs less than splitting it. */
const FEW_WORDS = 8;

function accepts({ classes, classCount, transitions, accepting }: Automaton, word: string): boolean {
  let state = 0;
  for (const byte of Buffer.from(word)) if (state >= 0) state = transitions[state * classCount + classes[byte]];
  return state >= 0 && accepting[state] !== 0;
}

export function wordTester({ words, any, last }: WordTest): (text: string) => boolean {
  const wanted = new Set(words);
  const startsAt = (own: readonly string[], start: number): boolean =>
    words.every((word, i) => own[start + i] === word) &&
    (!last || (start + words.length < own.length && accepts(last, own[start + words.length])));
  return (text) => {
    if (words.length > 0 && words.length <= FEW_WORDS) {
      const folded = foldCase(text);
      if (any ? !words.some((word) => folded.includes(word)) : !folded.includes(words[0])) return false;
    }
    const own = splitWords(text);
    return own.some((word, i) => (any ? wanted.has(word) : startsAt(own, i)));
  };
}
