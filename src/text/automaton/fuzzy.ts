import { illegalArgument, quote } from "../../errors.js";
import { type Automaton, DEAD } from "./automaton.js";
import { codePoints } from "./char-set.js";
import { checkLength } from "./limits.js";
import { addStep, type Steps } from "./steps.js";
import { type CodePointAutomaton, overBytes } from "./utf8.js";

interface FuzzyOptions {
  edits: 0 | 1 | 2;
  /** How many leading characters must match exactly. The default is 0. */
  prefixLength?: number;
  /** Whether swapping two neighbours is one edit. The default is true. */
  transpositions?: boolean;
}

const MAX_FUZZY_LENGTH = 256;
const OTHER_CHARACTER = -1;

/** The live part of a row of the edit-distance table: `costs[i]` edits turn the input into `first + i` characters. */
interface Row {
  first: number;
  costs: number[];
  /** The cost at each column if the next character completes a swap. */
  swaps: number[];
}

/** Accepts the terms within `edits` insertions, deletions, substitutions and swaps of code points from `term`. */
export function fuzzyAutomaton(term: string, options: FuzzyOptions): Automaton {
  const { edits, prefixLength = 0, transpositions = true } = options;
  checkLength(term, MAX_FUZZY_LENGTH);
  if (![0, 1, 2].includes(edits)) throw illegalArgument(`the number of edits must be 0, 1 or 2, not ${quote(edits)}`);
  if (!Number.isInteger(prefixLength) || prefixLength < 0) {
    throw illegalArgument(`the prefix length must be a whole number from 0 up, not ${quote(prefixLength)}`);
  }
  const points = codePoints(term);
  const prefix = points.splice(0, prefixLength);
  const automaton: CodePointAutomaton = {
    rows: prefix.map((point, state) => branches([point], (next) => (next === point ? state + 1 : DEAD))),
    accepting: prefix.map(() => false),
  };
  addTableStates(automaton, points, { edits, transpositions });
  return overBytes(automaton, term);
}

function addTableStates(automaton: CodePointAutomaton, term: readonly number[], options: FuzzyOptions): void {
  const over = options.edits + 1;
  const firstState = automaton.rows.length;
  const states = new Map<number, number>();
  const rows: Row[] = [];
  const stateOf = (row: Row): number => {
    if (row.costs.length === 0) return DEAD;
    // At most five columns are live, and each holds two numbers below 4.
    const key = row.costs.reduce((sum, cost, index) => sum * 16 + cost * 4 + row.swaps[index], 1) * 512 + row.first;
    if (!states.has(key)) states.set(key, firstState + rows.push(row) - 1);
    return states.get(key) as number;
  };
  const costs = Array.from({ length: Math.min(over, term.length + 1) }, (_, column) => column);
  stateOf({ first: 0, costs, swaps: costs.map(() => over) });
  for (const row of rows) {
    const near = term.slice(Math.max(row.first - 2, 0), row.first + row.costs.length + 1);
    automaton.rows.push(branches(near, (point) => stateOf(nextRow(row, point, term, options))));
    automaton.accepting.push((row.costs[term.length - row.first] ?? over) < over);
  }
}

function nextRow({ first, costs, swaps }: Row, point: number, term: readonly number[], options: FuzzyOptions): Row {
  const over = options.edits + 1;
  const read = (list: number[], column: number): number =>
    column >= first && column < first + list.length ? list[column - first] : over;
  const next: Row = { first, costs: [], swaps: [] };
  let cost = over;
  for (let column = first; column <= Math.min(term.length, first + costs.length + 1); column++) {
    const matches = column > 0 && term[column - 1] === point;
    const swapped = column > 1 && term[column - 2] === point ? read(swaps, column) : over;
    cost = Math.min(cost + 1, read(costs, column) + 1, read(costs, column - 1) + (matches ? 0 : 1), swapped, over);
    if (cost === over && next.costs.length === 0) {
      next.first++;
      continue;
    }
    next.costs.push(cost);
    next.swaps.push(options.transpositions && matches ? Math.min(read(costs, column - 2) + 1, over) : over);
  }
  while (next.costs.at(-1) === over) {
    next.costs.pop();
    next.swaps.pop();
  }
  return next;
}

/** The row of a state that treats all characters but `points` alike. */
function branches(points: readonly number[], target: (point: number) => number): Steps<number> {
  const other = target(OTHER_CHARACTER);
  const row: Steps<number> = { starts: [0], targets: [other] };
  for (const point of [...new Set(points)].sort((a, b) => a - b)) {
    addStep(row, point, target(point));
    addStep(row, point + 1, other);
  }
  return row;
}
