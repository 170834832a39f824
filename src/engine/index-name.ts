import { quote, TermwiseError } from "../errors.js";
import { fitsPattern } from "../hits/patterns.js";

const MAX_NAME_BYTES = 255;

function faultOf(name: unknown): string | undefined {
  if (typeof name !== "string" || name === "") return "must be a string that is not empty";
  if (name !== name.toLowerCase()) return "must be in lower case";
  if (/[\\/*?"<>|,#:\s\p{Cc}]/u.test(name) || !name.isWellFormed())
    return 'cannot have spaces, control characters, or any of \\ / * ? " < > | , # :';
  if (/^[-_+]/.test(name)) return "cannot start with -, _ or +";
  if (name === "." || name === "..") return "cannot be . or ..";
  return Buffer.byteLength(name) > MAX_NAME_BYTES ? `cannot be longer than ${MAX_NAME_BYTES} bytes` : undefined;
}

export function isIndexName(name: string): boolean {
  return faultOf(name) === undefined;
}

/** Elasticsearch's rules, which also keep a name from leading out of the data folder. */
export function checkIndexName(name: unknown): void {
  const fault = faultOf(name);
  if (fault) throw new TermwiseError("invalid_index_name_exception", `the index name ${quote(name)} ${fault}`);
}

/** The names that a list of names and patterns stands for, in order. `-` in front takes matching ones out again. */
export function expandNames(wanted: readonly string[], known: readonly string[]): string[] {
  const names = new Set<string>();
  for (const entry of wanted.flatMap((each) => each.split(","))) {
    const pattern = entry === "_all" ? "*" : entry;
    if (pattern.startsWith("-")) for (const name of names) fitsPattern(pattern.slice(1), name) && names.delete(name);
    else
      for (const name of pattern.includes("*") ? known.filter((each) => fitsPattern(pattern, each)) : [pattern])
        names.add(name);
  }
  return [...names].sort();
}
