import type { TermTest } from "../scan/term-tests.js";
import type { JoinFilter, NestedFilter } from "./relations.js";

/** A query once it is checked against the mappings: plain data that says which documents match. */
export type Filter =
  | { kind: "all" }
  | { kind: "none" }
  | { kind: "exists"; column: string }
  | NumberRange
  | NumberSet
  | TermRange
  | TermsFilter
  | KnownFilter
  | NestedFilter
  | JoinFilter
  | BoolFilter;

/** Both ends count. They are bigints, as stored, for an integer field, and doubles for any other. */
export interface NumberRange {
  kind: "numberRange";
  column: string;
  low: number | bigint;
  high: number | bigint;
  /** Each segment's range index of the column, or 0. */
  indexes?: Uint32Array;
}

/** Ascending keys: integers as stored, or sortable doubles. */
export interface NumberSet {
  kind: "numberSet";
  column: string;
  keys: BigInt64Array;
  doubles: boolean;
}

/** From `low` up to but not including `high`. */
export interface TermRange {
  kind: "termRange";
  column: string;
  low?: Uint8Array;
  high?: Uint8Array;
}

export interface TermsFilter {
  kind: "terms";
  column: string;
  test: TermTest;
  /** Only with a list: each segment's postings of the column, or 0. */
  postings?: Uint32Array;
}

/** Documents that have been found already, deleted ones among them. */
export interface KnownFilter {
  kind: "known";
  bits: Uint32Array;
}

export interface BoolFilter {
  kind: "bool";
  must: Filter[];
  mustNot: Filter[];
  should: Filter[];
  minimumShould: number;
}

export const ALL: Filter = { kind: "all" };
export const NONE: Filter = { kind: "none" };

/** Combines filters, and drops those that decide nothing. */
export function bool(clauses: Partial<Omit<BoolFilter, "kind">>): Filter {
  const must = (clauses.must ?? []).filter(({ kind }) => kind !== "all");
  const mustNot = (clauses.mustNot ?? []).filter(({ kind }) => kind !== "none");
  const sure = (clauses.should ?? []).filter(({ kind }) => kind === "all").length;
  const minimumShould = Math.max(0, (clauses.minimumShould ?? 0) - sure);
  const should =
    minimumShould === 0 ? [] : (clauses.should ?? []).filter(({ kind }) => kind !== "all" && kind !== "none");
  if (must.some(({ kind }) => kind === "none") || mustNot.some(({ kind }) => kind === "all")) return NONE;
  if (should.length < minimumShould) return NONE;
  if (mustNot.length === 0 && must.length + should.length <= 1) return must[0] ?? should[0] ?? ALL;
  return { kind: "bool", must, mustNot, should, minimumShould };
}

export function allOf(must: Filter[]): Filter {
  return bool({ must });
}

export function anyOf(should: Filter[]): Filter {
  return bool({ should, minimumShould: 1 });
}

export function not(filter: Filter): Filter {
  return bool({ mustNot: [filter] });
}
