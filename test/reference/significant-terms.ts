import { listed, type Result, type Scope } from "./bucket.js";
import { countOf } from "./corpus.js";
import { isFloat } from "./field-types.js";
import { groupByValue } from "./groups.js";
import { select } from "./queries.js";
import { sourceOf } from "./source.js";
import { acceptedTerms, type TermsOptions, termBucket } from "./terms.js";
import { compareValues, identity, type Json, Refusal } from "./values.js";

interface Heuristic {
  background_is_superset?: boolean;
  include_negatives?: boolean;
}

type Options = TermsOptions &
  Partial<Record<"jlh" | "percentage" | "chi_square" | "mutual_information" | "gnd", Heuristic>> & {
    background_filter?: Json;
  };

/** f of n foreground documents hold the term, and F of N background documents. */
type Frequencies = Record<"f" | "n" | "F" | "N", number>;

function jlh({ f, n, F, N }: Frequencies): number {
  if (n === 0 || N === 0) return 0;
  const [p, q] = [f / n, Math.max(F, 1) / N];
  return p <= q ? 0 : (p - q) * (p / q);
}

function contingency({ f, n, F, N }: Frequencies, superset: boolean): number[] {
  if (!superset) return [f, n - f, F, N - F];
  if (f > F || n > N || F - f > N - n) throw new Refusal("the background is no superset of the foreground");
  return [f, n - f, F - f, N - F - (n - f)];
}

function scoreOf(options: Options, frequencies: Frequencies): number {
  if (options.percentage) return frequencies.F === 0 ? 0 : frequencies.f / frequencies.F;
  const heuristic = options.chi_square ?? options.mutual_information ?? options.gnd;
  if (!heuristic) return jlh(frequencies);
  const [A, B, C, D] = contingency(frequencies, heuristic.background_is_superset ?? true);
  const T = A + B + C + D;
  if (options.gnd) {
    if (A === 0) return 0;
    if (B === 0 && C === 0) return 1;
    const logs = [Math.log(A + C), Math.log(A + B)];
    return Math.exp(-(Math.max(...logs) - Math.log(A)) / (Math.log(T) - Math.min(...logs)));
  }
  if (!heuristic.include_negatives && A / (A + B) < C / (C + D)) return -Infinity;
  if (options.chi_square) return (T * (A * D - B * C) ** 2) / ((A + B) * (A + C) * (B + D) * (C + D));
  const part = (cell: number, row: number, column: number): number =>
    cell === 0 ? 0 : (cell / T) * Math.log((T * cell) / (row * column));
  return (part(D, C + D, B + D) + part(B, A + B, B + D) + part(C, C + D, A + C) + part(A, A + B, A + C)) / Math.LN2;
}

export function significantTerms(options: Options, scope: Scope): Result {
  const { corpus } = scope;
  const source = sourceOf(corpus, options);
  if (isFloat(source.field)) throw new Refusal("significant_terms on a floating-point field");
  const background = select(corpus.docs, options.background_filter, corpus);
  const holders = groupByValue(background, sourceOf(corpus, { field: options.field }).values);
  const [n, N] = [countOf(scope.docs), countOf(background)];
  const buckets = acceptedTerms(options, scope, source)
    .map((group) => {
      const [f, F] = [countOf(group.docs), countOf(holders.get(identity(group.key))?.docs ?? [])];
      return { group, f, F, score: scoreOf(options, { f, n, F, N }) };
    })
    .filter(({ f, score }) => score > 0 && f >= (options.min_doc_count ?? 3))
    .sort((a, b) => b.score - a.score || compareValues(a.group.key, b.group.key))
    .slice(0, options.size ?? 10)
    .map(({ group, F, score }) => termBucket(scope, source, group, { score, bg_count: F }));
  return listed(scope.finish(buckets), { doc_count: n, bg_count: N });
}
