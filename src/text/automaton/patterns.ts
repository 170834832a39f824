import { type CharSet, charSet } from "./char-set.js";
import type { Budget } from "./limits.js";
import { MAX_CODE_POINT } from "./steps.js";

type Shape =
  | { kind: "nothing" | "empty" }
  | { kind: "char"; set: CharSet }
  | { kind: "concat"; head: Pattern; tail: Pattern }
  | { kind: "or" | "and"; members: readonly Pattern[] }
  | { kind: "not"; inner: Pattern }
  | { kind: "repeat"; inner: Pattern; min: number; max: number };

/** A set of strings. Patterns of the same shape are one object, so `===` compares them. */
export interface Pattern {
  readonly id: number;
  readonly shape: Shape;
  readonly matchesEmpty: boolean;
  /** How deep a walk over it recurses. Walks follow tails in a loop. */
  readonly depth: number;
}

/** Makes patterns in a normal form, which keeps the derivatives of a pattern finite in number. */
export class Patterns {
  private readonly known: Map<string | number, Pattern> = new Map();
  private readonly budget: Budget;
  readonly nothing: Pattern;
  readonly empty: Pattern;
  readonly anyChar: Pattern;
  readonly anything: Pattern;

  constructor(budget: Budget) {
    this.budget = budget;
    this.nothing = this.add("nothing", { kind: "nothing" }, false, 0);
    this.empty = this.add("empty", { kind: "empty" }, true, 0);
    this.anyChar = this.char(charSet([[0, MAX_CODE_POINT]]));
    this.anything = this.repeat(this.anyChar, 0, Infinity);
  }

  char(set: CharSet): Pattern {
    const key = `${set.targets[0]}${set.starts}`;
    return this.known.get(key) ?? this.add(key, { kind: "char", set }, false, 0);
  }

  literal(codePoint: number, caseInsensitive: boolean = false): Pattern {
    return this.char(charSet([[codePoint, codePoint]], caseInsensitive));
  }

  concat(head: Pattern, tail: Pattern): Pattern {
    this.budget.spend(1);
    if (head === this.nothing || tail === this.empty) return head;
    if (tail === this.nothing || head === this.empty) return tail;
    if (head === this.anything && tail.matchesEmpty) return head;
    // The budget keeps ids below 2^26, so the pair fits a double.
    const key = head.id * 2 ** 26 + tail.id;
    const matchesEmpty = head.matchesEmpty && tail.matchesEmpty;
    const depth = Math.max(head.depth + 1, tail.depth);
    return this.known.get(key) ?? this.add(key, { kind: "concat", head, tail }, matchesEmpty, depth);
  }

  sequence(parts: readonly Pattern[], tail: Pattern = this.empty): Pattern {
    return parts.reduceRight((rest, part) => this.concat(part, rest), tail);
  }

  or(members: readonly Pattern[]): Pattern {
    return this.combine("or", members);
  }

  and(members: readonly Pattern[]): Pattern {
    return this.combine("and", members);
  }

  not(inner: Pattern): Pattern {
    this.budget.spend(1);
    if (inner === this.nothing) return this.anything;
    if (inner === this.anything) return this.nothing;
    if (inner.shape.kind === "not") return inner.shape.inner;
    const key = `~${inner.id}`;
    return this.known.get(key) ?? this.add(key, { kind: "not", inner }, !inner.matchesEmpty, inner.depth + 1);
  }

  repeat(inner: Pattern, least: number, max: number): Pattern {
    const min = inner.matchesEmpty ? 0 : least;
    if (max === 0 || inner === this.empty) return this.empty;
    if (min === 1 && max === 1) return inner;
    if (inner.shape.kind === "repeat" && inner.shape.min === 0 && inner.shape.max === Infinity) return inner;
    const key = `${inner.id}{${min},${max}`;
    return this.known.get(key) ?? this.add(key, { kind: "repeat", inner, min, max }, min === 0, inner.depth + 1);
  }

  private combine(kind: "or" | "and", given: readonly Pattern[]): Pattern {
    if (given.length === 1) return given[0];
    const neutral = kind === "or" ? this.nothing : this.anything;
    const decisive = kind === "or" ? this.anything : this.nothing;
    const flat: Pattern[] = [];
    for (const member of given) {
      if (member === decisive) return decisive;
      if (member.shape.kind === kind) for (const inner of member.shape.members) flat.push(inner);
      else if (member !== neutral) flat.push(member);
    }
    this.budget.spend(flat.length + 1);
    const members = flat
      .sort((a, b) => a.id - b.id)
      .filter((member, index) => index === 0 || member !== flat[index - 1]);
    if (members.length <= 1) return members[0] ?? neutral;
    const key = kind + members.map((member) => member.id).join();
    const known = this.known.get(key);
    if (known) return known;
    const matchesEmpty = members[kind === "or" ? "some" : "every"]((member) => member.matchesEmpty);
    const depth = members.reduce((deepest, member) => Math.max(deepest, member.depth), 0) + 1;
    return this.add(key, { kind, members }, matchesEmpty, depth);
  }

  private add(key: string | number, shape: Shape, matchesEmpty: boolean, depth: number): Pattern {
    this.budget.spend(4);
    const pattern = { id: this.known.size, shape, matchesEmpty, depth };
    this.known.set(key, pattern);
    return pattern;
  }
}
