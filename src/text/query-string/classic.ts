import { quote } from "../../errors.js";
import { Cursor } from "./cursor.js";
import { bool, joinsWithAnd, type QueryNode, type QueryStringOptions } from "./tree.js";
import { DETACHED, END_OF_WORD, readValue, SPACE, skipBoost, unescaped, WORD } from "./values.js";

interface Clause {
  node: QueryNode;
  occur: "must" | "should" | "mustNot";
}

const AND = new RegExp(`(?:AND|&&)${END_OF_WORD}`, "sy");
const OR = new RegExp(`(?:OR|\\|\\|)${END_OF_WORD}`, "sy");
const NOT = new RegExp(`NOT${END_OF_WORD}|[-!](?!${DETACHED})`, "sy");
const REQUIRED = new RegExp(`\\+(?!${DETACHED})`, "y");
const OPERATOR = new RegExp(`(?:AND|OR|NOT|&&|\\|\\|)${END_OF_WORD}`, "sy");
const FIELD = new RegExp(`(?![<>])(${WORD})${SPACE.source}:${SPACE.source}`, "sy");

/** Parses Lucene's classic syntax, as the `query_string` query takes it. */
export function parseQueryString(text: string, options: QueryStringOptions = {}): QueryNode {
  const cursor = new Cursor(text);
  cursor.take(SPACE);
  if (cursor.offset === text.length) return { type: "none" };
  const node = new ClassicParser(cursor, joinsWithAnd(options)).clauses(undefined, 0);
  if (cursor.offset < text.length) throw cursor.error('")" closes no group');
  return node;
}

class ClassicParser {
  private readonly cursor: Cursor;
  private readonly defaultAnd: boolean;

  constructor(cursor: Cursor, defaultAnd: boolean) {
    this.cursor = cursor;
    this.defaultAnd = defaultAnd;
  }

  /** AND and OR have no precedence: each marks its two neighbours. `a OR b AND c` requires b and c, and not a. */
  clauses(field: string | undefined, depth: number): QueryNode {
    const { cursor, defaultAnd } = this;
    cursor.checkDepth(depth);
    const clauses: Clause[] = [];
    do {
      const previous = clauses.at(-1);
      const and = previous !== undefined && this.take(AND);
      const or = previous !== undefined && !and && this.take(OR);
      if (previous && previous.occur !== "mustNot") {
        if (and) previous.occur = "must";
        if (or && defaultAnd) previous.occur = "should";
      }
      const negated = this.take(NOT);
      const marked = !negated && this.take(REQUIRED);
      const required = defaultAnd ? !or : marked || and;
      clauses.push({ node: this.clause(field, depth), occur: negated ? "mustNot" : required ? "must" : "should" });
      cursor.take(SPACE);
    } while (cursor.offset < cursor.text.length && cursor.text[cursor.offset] !== ")");
    if (clauses.length === 1 && clauses[0].occur !== "mustNot") return clauses[0].node;
    const group = bool();
    for (const { node, occur } of clauses) group[occur].push(node);
    return group;
  }

  private clause(outerField: string | undefined, depth: number): QueryNode {
    const { cursor } = this;
    cursor.take(SPACE);
    const name = cursor.take(FIELD);
    const field = name ? unescaped(name[1]) : outerField;
    const start = cursor.offset;
    const operator = cursor.take(OPERATOR);
    if (operator) throw cursor.error(`expected something to search for, not ${quote(operator[0])}`, start);
    const isGroup = cursor.take(/\(/y);
    const node = isGroup ? this.clauses(field, depth + 1) : readValue(cursor, field);
    if (isGroup && !cursor.take(/\)/y)) throw cursor.error('"(" is never closed', start);
    skipBoost(cursor);
    return node;
  }

  private take(pattern: RegExp): boolean {
    this.cursor.take(SPACE);
    return this.cursor.take(pattern) !== null;
  }
}
