import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseQueryString, parseSimpleQueryString, type QueryNode } from "../../src/text/query-string/index.js";
import { refusal, textOf } from "./reference.js";

/** Writes the clauses of a tree of terms as `(+must should -mustNot)`. */
function show(node: QueryNode): string {
  if (node.type === "term") return node.field ? `${node.field}:${node.text}` : node.text;
  if (node.type !== "bool") return `<${node.type}>`;
  const marked = (mark: string, nodes: QueryNode[]) => nodes.map((child) => mark + show(child));
  return `(${[...marked("+", node.must), ...marked("", node.should), ...marked("-", node.mustNot)].join(" ")})`;
}

const noise = textOf([...'ab1 \t+-!():^[]"{}~*?\\/<>=|&😀', " AND ", " OR ", "NOT ", " TO ", "_exists_:", "\\u00"], 12);

describe("query_string", () => {
  test.each([
    ["a b", "(a b)", "(+a +b)"],
    ["a OR b AND c", "(+b +c a)", "(+b +c a)"],
    ["a AND b OR c", "(+a +b c)", "(+a b c)"],
    ["a +b -c !d NOT e", "(+b a -c -d -e)", "(+a +b -c -d -e)"],
    ["a && (b || c)^2", "(+a +(b c))", "(+a +(b c))"],
    ["a AND NOT(b)", "(+a -b)", "(+a -b)"],
    ["-a", "(-a)", "(-a)"],
    ["f: (a OR g:b) c", "((f:a g:b) c)", "(+(f:a g:b) +c)"],
    ["ANDY or a-b - NOTE", "(ANDY or a-b - NOTE)", "(+ANDY +or +a-b +- +NOTE)"],
    [" ", "<none>", "<none>"],
  ])("%s", (text, withOr, withAnd) => {
    expect(show(parseQueryString(text))).toBe(withOr);
    expect(show(parseQueryString(text, { defaultOperator: "AND" }))).toBe(withAnd);
  });

  test.each<[string, QueryNode]>([
    ["first\\ name:a\\:\\u0062\\*^1.5", { type: "term", field: "first name", text: "a:b*" }],
    ["book.\\*:x", { type: "term", field: "book.*", text: "x" }],
    ['f:"a \\"b"~3^2', { type: "phrase", field: "f", text: 'a "b', slop: 3 }],
    ["a\\?b*", { type: "prefix", text: "a?b" }],
    ["*a\\*?", { type: "wildcard", pattern: "*a\\*?" }],
    ["f:/a\\/[b c]/", { type: "regexp", field: "f", pattern: "a\\/[b c]" }],
    ["a~", { type: "fuzzy", text: "a" }],
    ["a^2~1", { type: "fuzzy", text: "a", edits: 1 }],
    ["n:[-1 TO 5}", { type: "range", field: "n", gte: "-1", lt: "5" }],
    ['n:{"a b" TO *]', { type: "range", field: "n", gt: "a b" }],
    ["t:[2024-01-01T00:00:00 TO now/d]", { type: "range", field: "t", gte: "2024-01-01T00:00:00", lte: "now/d" }],
    ["n:(>=-10)", { type: "range", field: "n", gte: "-10" }],
    ["t:<now-1d/d", { type: "range", field: "t", lt: "now-1d/d" }],
    ['t:>"a b"', { type: "range", field: "t", gt: "a b" }],
    ["_exists_:f", { type: "exists", field: "f" }],
    ["f:*", { type: "exists", field: "f" }],
    ["*", { type: "all" }],
    ["*:*", { type: "all" }],
  ])("%s", (text, node) => {
    expect(parseQueryString(text)).toStrictEqual(node);
  });

  test.each([
    ["a (b", 'at character 3: "(" is never closed'],
    ["a)", '")" closes no group'],
    ["a AND", "at the end: expected something to search for"],
    ["OR a", 'not "OR"'],
    ["path:/var", '"/" is never closed'],
    ["a:b:c", 'at character 4: ":" is out of place'],
    ["n:[1 5]", "expected TO"],
    ["a~3", "expected 0, 1 or 2 edits"],
    ["a^", "expected a number"],
  ])("%s is refused", (text, message) => {
    expect(() => parseQueryString(text)).toThrow(message);
  });

  test("any text parses or is refused with a parse_exception", () => {
    const property = fc.property(noise, (text) => {
      expect([undefined, "parse_exception"]).toContain(refusal(() => parseQueryString(text))?.type);
    });
    fc.assert(property, { seed: 1, numRuns: 10_000 });
  });
});

describe("simple_query_string", () => {
  test.each([
    ["a b", "(a b)", "(+a +b)"],
    ["a | b + c", "(+(a b) +c)", "(+(a b) +c)"],
    ["a -b --c", "(a (-b) c)", "(+a +(-b) +c)"],
    ["a + -(b | c)", "(+a +(-(b c)))", "(+a +(-(b c)))"],
    ['| ) (a-b "f:c +', "(a-b f:c)", "(+a-b +f:c)"],
    ["() -", "<none>", "<none>"],
    [" * ", "<all>", "<all>"],
  ])("%s", (text, withOr, withAnd) => {
    expect(show(parseSimpleQueryString(text))).toBe(withOr);
    expect(show(parseSimpleQueryString(text, { defaultOperator: "and" }))).toBe(withAnd);
  });

  test.each<[string, string, QueryNode]>([
    ['"a b"~3', "ALL", { type: "phrase", text: "a b", slop: 3 }],
    ["a*", "ALL", { type: "prefix", text: "a" }],
    ["a\\*", "ALL", { type: "term", text: "a*" }],
    ["a~9", "ALL", { type: "fuzzy", text: "a", edits: 2 }],
    ["a~x", "ALL", { type: "term", text: "a" }],
    ["-a |(b)~1\\*", "NONE", { type: "term", text: "-a |(b)~1\\*" }],
    ["a+b*", "OR|PREFIX", { type: "prefix", text: "a+b" }],
  ])("%s with %s", (text, flags, node) => {
    expect(parseSimpleQueryString(text, { flags })).toStrictEqual(node);
  });

  test("no syntax fails", () => {
    const flags = fc.subarray("AND ESCAPE FUZZY NEAR NOT OR PHRASE PRECEDENCE PREFIX WHITESPACE".split(" "));
    const property = fc.property(noise, flags, (text, flags) => {
      expect(parseSimpleQueryString(text, { flags: flags.join("|") })).toHaveProperty("type");
    });
    fc.assert(property, { seed: 1, numRuns: 10_000 });
  });
});

test.each([parseQueryString, parseSimpleQueryString])("%o limits length and nesting", (parse) => {
  expect(() => parse("a".repeat(100_001))).toThrow("up to 100000 characters");
  expect(() => parse(`${"(".repeat(9000)}a${")".repeat(9000)}`)).toThrow("more than 200 deep");
  for (const piece of ["a", " ", "(", '"', "\\", "-", "*", "/", ">", "a|b+", '(")']) {
    expect([undefined, "parse_exception"]).toContain(refusal(() => parse(piece.repeat(20_000)))?.type);
  }
  expect(parse("a".repeat(100_000)).type).toBe("term");
});
