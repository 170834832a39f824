import { type Json, unsupported } from "./values.js";

export interface TextOptions {
  query: string;
  fields?: string[];
  default_field?: string;
}

const COMPARISONS: Record<string, string> = { ">": "gt", ">=": "gte", "<": "lt", "<=": "lte" };
const TOKENS = /[()]|(?:[\w.]+:)?(?:"[^"]*"|[[{][^\]}]*[\]}]|[^\s()]+)/gu;

function leaf(field: string, text: string): Json {
  if (field === "_exists_") return { exists: { field: text } };
  if (text === "*") return { exists: { field } };
  if (text[0] === '"') return { match: { [field]: text.slice(1, -1) } };
  const comparison = /^([<>]=?)(.*)$/.exec(text);
  if (comparison) return { range: { [field]: { [COMPARISONS[comparison[1]]]: comparison[2] } } };
  const range = /^([[{])(\S+) TO (\S+)([\]}])$/.exec(text);
  if (!range) return /[*?]/.test(text) ? { wildcard: { [field]: text } } : { match: { [field]: text } };
  const [, open, from, to, close] = range.map((part) => (part === "*" ? null : part));
  return { range: { [field]: { [open === "[" ? "gte" : "gt"]: from, [close === "]" ? "lte" : "lt"]: to } } };
}

/** Rewrites as a `bool` query. Operators are explicit, and one pair of parentheses holds one kind of them. */
function rewrite(text: string, defaultFields: string[]): Json {
  const tokens: string[] = text.match(TOKENS) ?? [];
  const operand = (): Json => {
    const token = tokens.shift() ?? unsupported(`the query ${text}`);
    if (token === "NOT") return { bool: { must_not: operand() } };
    if (token === "(") return group();
    const [, field, value] = /^(?:([\w.]+):)?(.*)$/su.exec(token) as string[];
    return { bool: { should: (field ? [field] : defaultFields).map((name) => leaf(name, value)) } };
  };
  const group = (): Json => {
    const operands = [operand()];
    const operator = tokens[0] === "OR" ? "OR" : "AND";
    while (tokens[0] === operator && tokens.shift()) operands.push(operand());
    if ((tokens.shift() ?? ")") !== ")") unsupported(`the query ${text}`);
    return { bool: { [operator === "OR" ? "should" : "must"]: operands } };
  };
  return group();
}

export function rewriteQueryString(options: TextOptions): Json {
  return rewrite(options.query, options.fields ?? [options.default_field ?? ""]);
}

export function rewriteSimpleQueryString(options: TextOptions): Json {
  const text = options.query.replaceAll(" + -", " AND NOT ").replaceAll(" + ", " AND ").replaceAll(" | ", " OR ");
  return rewrite(text, options.fields ?? unsupported("simple_query_string without fields"));
}
