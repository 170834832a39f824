import * as v from "valibot";
import { custom, type Schema } from "../schema.js";

const AMOUNT = /^-?\d+%?$/;
const CONDITION = /^\d+<-?\d+%?$/;

function partsOf(spec: unknown): string[] {
  return String(spec)
    .trim()
    .replace(/\s*<\s*/g, "<")
    .split(/\s+/);
}

export const minimumShouldMatch: Schema<string> = v.pipe(
  custom<unknown>('a count or a percentage, such as 2, "-1", "75%" or "3<90%"', (value) => {
    if (typeof value !== "string" && typeof value !== "number") return false;
    return AMOUNT.test(String(value).trim()) || partsOf(value).every((part) => CONDITION.test(part));
  }),
  v.transform(String),
);

/** How many of `count` optional clauses must match. A negative amount says how many need not. */
export function requiredClauses(spec: string, count: number): number {
  let required = count;
  for (const part of partsOf(spec)) {
    const [amount, threshold] = part.split("<").reverse();
    if (threshold !== undefined && count <= Number(threshold)) break;
    const number = Number.parseInt(amount, 10);
    const share = amount.endsWith("%") ? Math.trunc((count * number) / 100) : number;
    required = number < 0 ? count + share : share;
  }
  return Math.max(0, required);
}
