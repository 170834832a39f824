import type { Choice, FieldValue, Named, OneOrMany } from "./common.js";
import type { JoiningQueries } from "./hits.js";

/** Queries filter and do not rank, so `boost` changes nothing. */
interface Clause {
  boost?: number;
  _name?: string;
}

interface ValueClause<Value> extends Clause {
  value: Value;
  case_insensitive?: boolean;
}

interface PatternClause extends ValueClause<string> {
  rewrite?: string;
}

interface RegexpClause extends PatternClause {
  flags?: string;
  max_determinized_states?: number;
}

interface RangeClause extends Clause {
  gt?: FieldValue | null;
  gte?: FieldValue | null;
  lt?: FieldValue | null;
  lte?: FieldValue | null;
  format?: string;
  time_zone?: string;
}

type Operator = Choice<"and" | "or" | "AND" | "OR">;

interface PhraseClause extends Clause {
  query: FieldValue;
  lenient?: boolean;
  zero_terms_query?: Choice<"none" | "all">;
}

interface MatchClause extends PhraseClause {
  operator?: Operator;
  minimum_should_match?: number | string;
}

interface MultiMatchClause extends MatchClause {
  fields?: readonly string[];
  type?: Choice<"best_fields" | "most_fields" | "phrase" | "phrase_prefix">;
  tie_breaker?: number;
}

interface FuzzyClause extends Omit<PatternClause, "case_insensitive"> {
  /** 0, 1, 2, `AUTO`, or such as `AUTO:3,6`. */
  fuzziness?: number | string;
  prefix_length?: number;
  transpositions?: boolean;
  max_expansions?: number;
}

interface TextClause extends Clause {
  query: string;
  fields?: readonly string[];
  default_operator?: Operator;
  minimum_should_match?: number | string;
  analyze_wildcard?: boolean;
  lenient?: boolean;
}

interface BoolClause extends Clause {
  must?: OneOrMany<Query>;
  filter?: OneOrMany<Query>;
  should?: OneOrMany<Query>;
  must_not?: OneOrMany<Query>;
  minimum_should_match?: number | string;
}

/** Selects documents. It holds exactly one of these. */
export interface Query extends JoiningQueries {
  match_all?: Clause;
  match_none?: Clause;
  term?: Named<FieldValue | ValueClause<FieldValue>>;
  /** A field's values, beside which `boost` and `_name` may stand. */
  terms?: Named<readonly FieldValue[] | number | string>;
  range?: Named<RangeClause>;
  exists?: Clause & { field: string };
  ids?: Clause & { values: readonly (string | number)[] };
  prefix?: Named<string | PatternClause>;
  wildcard?: Named<string | PatternClause | (Omit<PatternClause, "value"> & { wildcard: string })>;
  regexp?: Named<string | RegexpClause>;
  fuzzy?: Named<string | FuzzyClause>;
  match?: Named<FieldValue | MatchClause>;
  match_phrase?: Named<FieldValue | PhraseClause>;
  match_phrase_prefix?: Named<FieldValue | PhraseClause>;
  multi_match?: MultiMatchClause;
  query_string?: TextClause & { default_field?: string; time_zone?: string; allow_leading_wildcard?: boolean };
  simple_query_string?: TextClause & { flags?: string };
  bool?: BoolClause;
  constant_score?: Clause & { filter: Query };
  dis_max?: Clause & { queries: readonly Query[]; tie_breaker?: number };
}
