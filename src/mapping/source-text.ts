import { illegalArgument } from "../errors.js";

/** JSON has no bigints. In a text with this in front, each string starts with a letter that tells it from one. */
const TAGGED = "!";

function tag(_key: string, value: unknown): unknown {
  if (typeof value === "bigint") return `n${value}`;
  return typeof value === "string" ? `s${value}` : value;
}

/** A document as it is stored: on one line, and without its `_id`. */
export function sourceText({ _id, ...source }: Record<string, unknown>): string {
  try {
    return JSON.stringify(source);
  } catch {
    try {
      return TAGGED + JSON.stringify(source, tag);
    } catch {
      throw illegalArgument("the document cannot be stored as JSON; does it contain itself?");
    }
  }
}

export function parseSource(text: string, showInteger: (integer: bigint) => unknown): Record<string, unknown> {
  if (text[0] !== TAGGED) return JSON.parse(text);
  return JSON.parse(text.slice(1), (_key, value: unknown) => {
    if (typeof value !== "string") return value;
    return value[0] === "n" ? showInteger(BigInt(value.slice(1))) : value.slice(1);
  });
}
