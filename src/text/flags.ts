import { illegalArgument, quote } from "../errors.js";

/** Reads flags such as "AND|OR", in any case. ALL, or no text, turns on every flag; NONE adds none. */
export function parseFlags<Flag extends string>(text: string | undefined, known: readonly Flag[]): ReadonlySet<Flag> {
  const flags = new Set<Flag>();
  for (const part of (text || "ALL").split("|")) {
    const name = part.trim().toUpperCase();
    const named = known.filter((flag) => name === "ALL" || name === flag);
    if (named.length === 0 && name !== "NONE" && name !== "") {
      throw illegalArgument(`unknown flag ${quote(part)}; the flags are ALL, NONE, ${known.join(", ")}`);
    }
    for (const flag of named) flags.add(flag);
  }
  return flags;
}
