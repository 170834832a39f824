import { crypto } from "../values/libraries.js";

// Node 20's JSON has no place for digits past 2^53, so they cross it as strings behind a mark that no data has.
const MARK = `\u0000${crypto().randomUUID()}`;
const QUOTED_MARK = JSON.stringify(MARK).slice(0, -1);
const MARKED = new RegExp(`${QUOTED_MARK.replace("\\", "\\\\")}(-?\\d+)"`, "g");

const LONG_DIGITS = /(?:^|[:,[\s-])\d{16,20}(?![\d.eE])/;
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

/** As `JSON.stringify`, with the digits of bigints. */
export function stringifyJson(value: unknown, indent: number = 0): string {
  try {
    return JSON.stringify(value, null, indent);
  } catch {
    // A replacer is several times slower, so it is used only once a bigint has turned up.
    return JSON.stringify(value, (_key, part) => (typeof part === "bigint" ? MARK + part : part), indent).replace(
      MARKED,
      "$1",
    );
  }
}
