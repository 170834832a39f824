import { isUtf8 } from "node:buffer";
import { TermwiseError } from "../errors.js";
import { parseJson } from "../json/exact-json.js";
import { anyObject, check, isObject } from "../schema.js";
import type { Json } from "./route.js";

/** Decodes part of a body, less a byte-order mark at its start. */
function textIn(body: Buffer, place: () => string, start: number = 0, end: number = body.length): string {
  const decoded = body.toString("utf8", start, end);
  if (decoded.includes("\ufffd") && !isUtf8(body.subarray(start, end)))
    throw new TermwiseError("parse_exception", `${place()} has bytes that are not UTF-8`);
  return start === 0 && decoded.startsWith("\ufeff") ? decoded.slice(1) : decoded;
}

/** The object that a body, or a line of one, holds. Nothing at all is an empty one. */
export function objectIn(source: Buffer | string, place: string = "the body"): Json {
  const json = typeof source === "string" ? source : textIn(source, () => place);
  try {
    const value = json.trim() === "" ? {} : parseJson(json);
    return isObject(value) ? value : check(anyObject, value, place);
  } catch (error) {
    throw error instanceof SyntaxError
      ? new TermwiseError("parse_exception", `${place} is not valid JSON: ${error.message}`)
      : error;
  }
}

/** The lines of a body, with their numbers. Each is decoded only when it is asked for. */
export function* linesOf(body: Buffer): Generator<[line: () => string, number: number]> {
  for (let next = 0, number = 1; next < body.length; number++) {
    const start = next;
    const end = Math.min(body.indexOf(10, start) >>> 0, body.length);
    yield [() => textIn(body, () => `line ${number}`, start, end), number];
    next = end + 1;
  }
}
