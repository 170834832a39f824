import { narrowed } from "../../mapping/numbers.js";
import * as sign from "../evidence.js";
import type { DecimalMark } from "../load-options.js";

function pattern(decimal: string, grouped: string): RegExp {
  return new RegExp(`^(?<whole>\\d*|${grouped})(?:[${decimal}](?<fraction>\\d+))?(?<exponent>[eE][+-]?\\d{1,3})?$`);
}

function inThrees(separator: string): string {
  return `[1-9]\\d{0,2}(?<group>[${separator} '’])\\d{3}(?:\\k<group>\\d{3})*`;
}

/** 12,34,567 */
const INDIAN = "[1-9]\\d?(?:,\\d\\d)+,\\d{3}";

const PATTERNS: Record<DecimalMark, RegExp> = {
  point: pattern(".", `${inThrees(",")}|${INDIAN}`),
  comma: pattern(",", inThrees(".")),
};

const MAX_LENGTH = 400;
const CURRENCY = /(?<=^[-(]?)[$€£¥] ?| ?[$€£¥](?=\)?$)/;

/** Splits off a sign, which accounts put in brackets or at the end. */
function unsigned(text: string): { digits: string; negative: boolean } {
  const plain = text.normalize("NFKC").replace(/[−–]/g, "-").replace(CURRENCY, "");
  const negative = /^-(.+)$|^\((.+)\)$|^(.+)-$/.exec(plain);
  return {
    digits: negative ? (negative[1] ?? negative[2] ?? negative[3]) : plain.replace(/^\+/, ""),
    negative: !!negative,
  };
}

/** The number that a text spells with a given decimal mark. An integer past 2^53 is a bigint. */
export function spelledNumber(text: string, mark: DecimalMark): number | bigint | undefined {
  if (text.length > MAX_LENGTH || !/^[-+−–(.,\d\s'’eE)$€£¥\uff08-\uff19]+$/.test(text)) return undefined;
  const { digits, negative } = unsigned(text);
  const parts = PATTERNS[mark].exec(digits)?.groups;
  if (!parts || (parts.whole === "" && parts.fraction === undefined)) return undefined;
  const whole = `${negative ? "-" : ""}${parts.whole.replace(/\D/g, "") || "0"}`;
  if (parts.exponent === undefined && !/[1-9]/.test(parts.fraction ?? "")) return narrowed(BigInt(whole));
  const value = Number(`${whole}.${parts.fraction ?? "0"}${parts.exponent ?? ""}`);
  return Number.isFinite(value) ? value : undefined;
}

/** Leading zeros and the plus of a telephone number would be lost in a number. */
const CODE = /^[-+]?[0０][\d０-９]|^\+\d{7,}$/;

/** 192.168.100.200 is far more often an address than a number. */
const IP_ADDRESS = /^(?:(?:1?\d?\d|2[0-4]\d|25[0-5])(?:\.|$)){4}$/;

/** What a text shows if it is a number, and otherwise 0. */
export function numberSigns(text: string): number {
  const point = spelledNumber(text, "point");
  const comma = spelledNumber(text, "comma");
  const value = point ?? comma;
  if (value === undefined || IP_ADDRESS.test(text)) return 0;
  let signs = typeof value === "bigint" ? sign.signsOfBig(value) : sign.NUMBER | (value < 0 ? sign.NEGATIVE : 0);
  if (CODE.test(text)) signs |= sign.CODE;
  signs |= sign.CURRENCIES[/[$€£¥]/.exec(text)?.[0] ?? ""] ?? 0;
  if (text.includes("(")) signs |= sign.BRACKETED;
  if (point === undefined) signs |= sign.NOT_POINT;
  else if (comma === undefined) signs |= sign.NOT_COMMA;
  else if (point !== comma) signs |= text.includes(",") ? sign.DOUBTFUL_COMMA : sign.DOUBTFUL_POINT;
  if (typeof point === "number" && !Number.isSafeInteger(point)) signs |= sign.FRACTION_IF_POINT;
  if (typeof comma === "number" && !Number.isSafeInteger(comma)) signs |= sign.FRACTION_IF_COMMA;
  return signs;
}

const PLACEHOLDER =
  /^(n\/?a|n\.a\.?|null|nil|none|nan|nat|\\n|[-+]?inf(inity)?|[-–—]{1,3}|\?|\.{1,3}|#{3,}|#(n\/a|nv|err:\d+|[\p{L}_/0]+[!?])|err:\d{3})$/iu;

/** Whether a text stands for no value among numbers, dates or booleans. Among words it is a word. */
export function isPlaceholder(text: string): boolean {
  return text.length < 20 && PLACEHOLDER.test(text);
}
