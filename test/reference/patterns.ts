import { unsupported } from "./values.js";

const literal = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");

const whole = (source: string, ignoreCase?: boolean): RegExp =>
  new RegExp(`^(?:${source})$`, ignoreCase ? "sui" : "su");

/** The part of Lucene's syntax that JavaScript shares, plus `@` for any string and quoted literals. */
export function regexpPattern(pattern: string, ignoreCase?: boolean): RegExp {
  const source = pattern.replace(/\\.|\[[^\]]*\]|"[^"]*"|[@&~#<^$]/gsu, (token) => {
    if (token === "@") return "(?:.*)";
    if (token[0] === '"') return `(?:${literal(token.slice(1, -1))})`;
    return token.length > 1 ? token : unsupported(`the operator ${token}`);
  });
  return whole(source, ignoreCase);
}

export function wildcardPattern(pattern: string, ignoreCase?: boolean): RegExp {
  const translate = (token: string): string =>
    token === "*" ? ".*" : token === "?" ? "." : literal(token.replace(/^\\(?=.)/su, ""));
  return whole(pattern.replace(/\\?./gsu, translate), ignoreCase);
}

export function prefixPattern(prefix: string, ignoreCase?: boolean): RegExp {
  return whole(`${literal(prefix)}.*`, ignoreCase);
}

export function exactPattern(text: string, ignoreCase?: boolean): RegExp {
  return whole(literal(text), ignoreCase);
}
