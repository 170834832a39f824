import { randomUUID } from "node:crypto";

// Node 20's JSON has no place for digits past 2^53, so they cross it as strings behind a mark that no data has.
const MARK = `\u0000${randomUUID()}`;
const QUOTED_MARK = JSON.stringify(MARK).slice(0, -1);
const MARKED = new RegExp(`${QUOTED_MARK.replace("\\", "\\\\")}(-?\\d+)"`, "g");

const LONG_DIGITS = /[:,[\s-]\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** As `JSON.parse`, with a bigint for each integer that a double cannot hold. */
export function parseJson(text: string): unknown {
  const value = JSON.parse(text);
  if (!LONG_DIGITS.test(text)) return value;
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d{16,20}$/.test(token) && !Number.isSafeInteger(Number(token)) ? `${QUOTED_MARK}${token}"` : token,
  );
  return JSON.parse(marked, (_key, part) =>
    typeof part === "string" && part.startsWith(MARK) ? BigInt(part.slice(MARK.length)) : part,
  );
}

/** A bucket's key past 2^53 is the nearest number, with its digits in `key_as_string`. */
function exactKey(key: unknown, text: unknown): unknown {
  if (Array.isArray(key)) return key.map((part) => exactKey(part, text));
  if (typeof key !== "number" || Math.abs(key) <= Number.MAX_SAFE_INTEGER || typeof text !== "string") return key;
  const digits = text.split("|").filter((part) => /^-?\d+$/.test(part) && Number(part) === key);
  return new Set(digits).size === 1 ? MARK + digits[0] : key;
}

/** As `JSON.stringify`, with the exact digits of bigints and of buckets' keys. */
export function stringifyJson(value: unknown, indent: number = 0): string {
  function replace(this: Record<string, unknown>, name: string, part: unknown): unknown {
    if (typeof part === "bigint") return MARK + part;
    return name === "key" ? exactKey(part, this.key_as_string) : part;
  }
  return JSON.stringify(value, replace, indent).replace(MARKED, "$1");
}
