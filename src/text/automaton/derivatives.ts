import type { Budget } from "./limits.js";
import type { Pattern, Patterns } from "./patterns.js";
import { addStep, mapSteps, noSteps, type Steps, stepAt, stepEnd } from "./steps.js";

/**
 * Brzozowski derivatives: what a pattern still has to match after one code point, for all code points at once.
 * `ab|[a-c]d` leaves `b|d` after a, `d` after b or c, and nothing otherwise. Each distinct remainder is a state.
 */
export class Derivatives {
  private readonly known: Map<Pattern, Steps<Pattern>> = new Map();
  private readonly patterns: Patterns;
  private readonly budget: Budget;

  constructor(patterns: Patterns, budget: Budget) {
    this.patterns = patterns;
    this.budget = budget;
  }

  of(pattern: Pattern): Steps<Pattern> {
    let steps = this.known.get(pattern);
    if (!steps) {
      steps = this.derive(pattern);
      this.budget.spend(steps.starts.length);
      this.known.set(pattern, steps);
    }
    return steps;
  }

  private derive(pattern: Pattern): Steps<Pattern> {
    const { patterns } = this;
    const { shape } = pattern;
    switch (shape.kind) {
      case "nothing":
      case "empty":
        return { starts: [0], targets: [patterns.nothing] };
      case "char":
        return mapSteps(shape.set, (inside) => (inside ? patterns.empty : patterns.nothing));
      case "not":
        return mapSteps(this.of(shape.inner), (rest) => patterns.not(rest));
      case "repeat":
        return this.followedBy(shape.inner, patterns.repeat(shape.inner, Math.max(shape.min - 1, 0), shape.max - 1));
      case "or":
      case "and":
        return this.merge(
          shape.kind,
          shape.members.map((member) => this.of(member)),
        );
      case "concat":
        return this.deriveSequence(pattern);
    }
  }

  /** The code point may belong to any part up to the first that cannot be empty. */
  private deriveSequence(sequence: Pattern): Steps<Pattern> {
    const choices: Steps<Pattern>[] = [];
    let rest = sequence;
    while (rest.shape.kind === "concat") {
      choices.push(this.followedBy(rest.shape.head, rest.shape.tail));
      if (!rest.shape.head.matchesEmpty) return this.merge("or", choices);
      rest = rest.shape.tail;
    }
    return this.merge("or", [...choices, this.of(rest)]);
  }

  private followedBy(head: Pattern, tail: Pattern): Steps<Pattern> {
    return mapSteps(this.of(head), (rest) => this.append(rest, tail));
  }

  /** Spreads `tail` over alternatives and nests to the right, so that equal remainders get equal shapes. */
  private append(pattern: Pattern, tail: Pattern): Pattern {
    if (pattern.shape.kind === "or") {
      return this.patterns.or(pattern.shape.members.map((member) => this.append(member, tail)));
    }
    const heads: Pattern[] = [];
    let last = pattern;
    for (; last.shape.kind === "concat"; last = last.shape.tail) heads.push(last.shape.head);
    return this.patterns.sequence(heads, this.patterns.concat(last, tail));
  }

  private merge(kind: "or" | "and", parts: readonly Steps<Pattern>[]): Steps<Pattern> {
    if (parts.length === 1) return parts[0];
    const neutral = kind === "or" ? this.patterns.nothing : this.patterns.anything;
    const cuts = new Set<number>();
    for (const part of parts) {
      this.budget.spend(part.starts.length);
      for (const start of part.starts) cuts.add(start);
    }
    const starts = [...cuts].sort((a, b) => a - b);
    const members = starts.map((): Pattern[] => []);
    for (const part of parts) {
      for (let step = 0; step < part.starts.length; step++) {
        if (part.targets[step] === neutral) continue;
        const first = stepAt(starts, part.starts[step]);
        const last = stepAt(starts, stepEnd(part.starts, step) - 1);
        this.budget.spend(last - first);
        for (let cut = first; cut <= last; cut++) members[cut].push(part.targets[step]);
      }
    }
    const merged = noSteps<Pattern>();
    for (let cut = 0; cut < starts.length; cut++) addStep(merged, starts[cut], this.patterns[kind](members[cut]));
    return merged;
  }
}
