import { type Automaton, DEAD } from "./automaton.js";
import { charSet, codePoints } from "./char-set.js";
import { determinize } from "./determinize.js";
import { Budget, checkLength } from "./limits.js";
import { Patterns } from "./patterns.js";
import { RegexpParser, type RegexpSyntax } from "./regexp-parser.js";
import { mapSteps } from "./steps.js";
import { overBytes } from "./utf8.js";

export type { Automaton } from "./automaton.js";
export { fuzzyAutomaton } from "./fuzzy.js";

interface CaseOption {
  /** Lets ASCII letters match in either case, as Elasticsearch's `case_insensitive` does. */
  caseInsensitive?: boolean;
}

/** Accepts the terms that match a Lucene regular expression from end to end. */
export function regexpAutomaton(pattern: string, options: RegexpSyntax & { maxStates?: number } = {}): Automaton {
  checkLength(pattern);
  const budget = new Budget(pattern, options.maxStates);
  const patterns = new Patterns(budget);
  return overBytes(determinize(new RegexpParser(pattern, patterns, options).parse(), patterns, budget), pattern);
}

/** `*` is any text, `?` is one code point, and a backslash makes the next character ordinary. */
export function wildcardAutomaton(pattern: string, options: CaseOption = {}): Automaton {
  checkLength(pattern);
  const budget = new Budget(pattern);
  const patterns = new Patterns(budget);
  const parts = (pattern.match(/\*+|\\?./gsu) ?? []).map((token) => {
    if (token === "?") return patterns.anyChar;
    if (token[0] === "*") return patterns.anything;
    return patterns.literal(codePoints(token).at(-1) as number, options.caseInsensitive);
  });
  return overBytes(determinize(patterns.sequence(parts), patterns, budget), pattern);
}

export function prefixAutomaton(prefix: string, options: CaseOption = {}): Automaton {
  return literalAutomaton(prefix, "prefix", options);
}

export function termAutomaton(term: string, options: CaseOption = {}): Automaton {
  return literalAutomaton(term, "term", options);
}

function literalAutomaton(text: string, kind: "prefix" | "term", { caseInsensitive }: CaseOption): Automaton {
  checkLength(text);
  const rows = codePoints(text).map((point, state) =>
    mapSteps(charSet([[point, point]], caseInsensitive), (inside) => (inside ? state + 1 : DEAD)),
  );
  const last = rows.length;
  rows.push({ starts: [0], targets: [kind === "prefix" ? last : DEAD] });
  return overBytes({ rows, accepting: rows.map((_, state) => state === last) }, text);
}
