/** A parsed query string. A leaf without a `field` searches the default fields. A field may hold `*`. */
export type QueryNode =
  | BoolNode
  | { type: "all" | "none" }
  | { type: "exists"; field: string }
  | { type: "term" | "prefix"; field?: string; text: string }
  | { type: "phrase"; field?: string; text: string; slop?: number }
  /** The pattern keeps its backslashes, as `wildcardAutomaton` and `regexpAutomaton` expect. */
  | { type: "wildcard" | "regexp"; field?: string; pattern: string }
  /** Without `edits`, the query's `fuzziness` applies. */
  | { type: "fuzzy"; field?: string; text: string; edits?: 0 | 1 | 2 }
  | RangeNode;

/** Means what a `bool` query does: one of `should` must match only when `must` is empty and `should` is not. */
export interface BoolNode {
  type: "bool";
  must: QueryNode[];
  should: QueryNode[];
  mustNot: QueryNode[];
}

export interface RangeNode {
  type: "range";
  field?: string;
  gt?: string;
  gte?: string;
  lt?: string;
  lte?: string;
}

export interface QueryStringOptions {
  /** What joins clauses that have no operator between them. The default is "or". */
  defaultOperator?: "and" | "or" | "AND" | "OR";
}

export function bool(clauses: Partial<Omit<BoolNode, "type">> = {}): BoolNode {
  return { type: "bool", must: [], should: [], mustNot: [], ...clauses };
}

export function joinsWithAnd({ defaultOperator }: QueryStringOptions): boolean {
  return defaultOperator?.toLowerCase() === "and";
}
