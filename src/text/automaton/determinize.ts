import { DEAD } from "./automaton.js";
import { Derivatives } from "./derivatives.js";
import type { Budget } from "./limits.js";
import type { Pattern, Patterns } from "./patterns.js";
import { mapSteps, type Steps, stepEnd } from "./steps.js";
import type { CodePointAutomaton } from "./utf8.js";

export function determinize(start: Pattern, patterns: Patterns, budget: Budget): CodePointAutomaton {
  const derivatives = new Derivatives(patterns, budget);
  const states = new Map<Pattern, number>([[start, 0]]);
  const stateOf = (pattern: Pattern): number => {
    if (pattern === patterns.nothing) return DEAD;
    if (!states.has(pattern)) budget.checkStates(states.set(pattern, states.size).size);
    return states.get(pattern) as number;
  };
  const automaton: CodePointAutomaton = { rows: [], accepting: [] };
  for (const pattern of states.keys()) {
    const steps = derivatives.of(pattern);
    automaton.rows.push(mapSteps(steps, (rest, step) => (onlySurrogates(steps, step) ? DEAD : stateOf(rest))));
    automaton.accepting.push(pattern.matchesEmpty);
  }
  return withoutDeadEnds(automaton);
}

/** UTF-8 cannot hold a surrogate, so no term takes such a step. */
function onlySurrogates({ starts }: Steps<Pattern>, step: number): boolean {
  return starts[step] >= 0xd800 && stepEnd(starts, step) <= 0xe000;
}

function withoutDeadEnds({ rows, accepting }: CodePointAutomaton): CodePointAutomaton {
  const sources = rows.map((): number[] => []);
  rows.forEach((row, state) => {
    for (const target of row.targets) if (target !== DEAD) sources[target].push(state);
  });
  const live = [...accepting];
  const queue = [...rows.keys()].filter((state) => live[state]);
  for (const state of queue) {
    for (const source of sources[state]) {
      if (!live[source]) queue.push(source);
      live[source] = true;
    }
  }
  if (queue.length === rows.length) return { rows, accepting };
  let count = 0;
  const renumbered = live.map((isLive) => (isLive ? count++ : DEAD));
  const kept = (_: unknown, state: number): boolean => state === 0 || live[state];
  return {
    rows: rows.filter(kept).map((row) => mapSteps(row, (target) => (target === DEAD ? DEAD : renumbered[target]))),
    accepting: accepting.filter(kept),
  };
}
