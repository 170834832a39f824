import * as v from "valibot";
import { check, choice, custom, flag, integer, options, type Schema, text } from "../schema.js";

const FORMATS = ["csv", "tsv", "ndjson", "json", "parquet", "arrow"] as const;
export const DATE_ORDERS = ["dmy", "mdy", "ymd"] as const;

export type DateOrder = (typeof DATE_ORDERS)[number];
export type DecimalMark = "point" | "comma";

/** A path, a file URL, or a stream of bytes such as standard input. */
export type LoadInput = string | URL | AsyncIterable<Uint8Array | string>;
export type LoadSource = LoadInput | readonly LoadInput[];

/** How to read a file. What is left out is detected. */
export interface ReadOptions {
  format?: (typeof FORMATS)[number];
  /** The character encoding of text, such as `windows-1252`. */
  encoding?: string;
  /** The character between cells, or `tab`. */
  delimiter?: string;
  /** False reads quotation marks as ordinary characters. */
  quotes?: boolean;
  /** Whether the first row names the columns. If not, they are `column1`, `column2` and so on. */
  header?: boolean;
  /** How many lines lie above the table. */
  skipLines?: number;
  /** Keeps a last row that is labelled as a total. */
  keepTotals?: boolean;
  /** The decimal mark. The other one separates thousands. */
  decimal?: DecimalMark;
  /** The order of day, month and year in dates such as 01/02/2024. */
  dateOrder?: DateOrder;
  /** False keeps decomposed accents as they are, rather than composing them (NFC). */
  normalize?: boolean;
  /** Skips and counts malformed rows, rather than failing at the first. */
  skipMalformed?: boolean;
}

export interface LoadProgress {
  bytes: number;
  /** Undefined while a stream is still arriving. */
  totalBytes: number | undefined;
  rows: number;
}

export interface LoadOptions extends ReadOptions {
  onProgress?: (progress: LoadProgress) => void;
  /** Stops the load, which then adds nothing and rejects with the signal's reason. */
  signal?: AbortSignal;
}

export interface LoadReport {
  rows: number;
  /** Malformed rows that `skipMalformed` left out. */
  skipped: number;
  /** The type of each field that the input has. */
  fields: Record<string, string>;
  warnings: string[];
}

/** @internal */
export interface ReadOption {
  schema: Schema<unknown>;
  description: string;
  /** What a command line calls its value. A true-or-false option has none. */
  value?: string;
  choices?: readonly string[];
  /** What a true-or-false option is when left out. Undefined if that is detected. */
  default?: boolean;
}

const delimiter = v.pipe(
  custom<string>(
    'one ASCII character other than a quotation mark, or "tab"',
    (value) => typeof value === "string" && /^(tab|\\t|(?!["\r\n])\p{ASCII})$/u.test(value),
  ),
  v.transform((value) => (value.length > 1 ? "\t" : value)),
);

function oneOf(value: string, choices: readonly string[], description: string): ReadOption {
  return { schema: choice(choices), value, choices, description };
}

/** @internal Messages name an option as `the option "dateOrder"`, which a command line can reword as its flag. */
export const READ_OPTIONS: Record<keyof ReadOptions, ReadOption> = {
  format: oneOf("format", FORMATS, "the format of the input, if its content and name do not tell"),
  encoding: { schema: text, value: "name", description: "the character encoding of text, such as windows-1252" },
  delimiter: { schema: delimiter, value: "character", description: 'the character between cells, or "tab"' },
  quotes: { schema: flag, default: true, description: "let quotation marks enclose cells" },
  header: { schema: flag, description: "take the names of the columns from the first row" },
  skipLines: { schema: integer(0), value: "n", description: "how many lines lie above the table" },
  keepTotals: { schema: flag, default: false, description: "keep a last row that is labelled as a total" },
  decimal: oneOf("mark", ["point", "comma"], "the decimal mark; the other one separates thousands"),
  dateOrder: oneOf("order", DATE_ORDERS, "the order of day, month and year in dates such as 01/02/2024"),
  normalize: { schema: flag, default: true, description: "compose accents (NFC), so that equal words are one term" },
  skipMalformed: { schema: flag, default: false, description: "skip and count malformed rows instead of failing" },
};

const schema = options({
  ...Object.fromEntries(Object.entries(READ_OPTIONS).map(([name, option]) => [name, v.optional(option.schema)])),
  onProgress: v.optional(custom("a function", (value) => typeof value === "function")),
  signal: v.optional(custom("an AbortSignal", (value) => value instanceof AbortSignal)),
});

/** @internal */
export function parseLoadOptions(input: unknown): LoadOptions {
  return check(schema, input, "options", "illegal_argument_exception") as LoadOptions;
}

/** @internal */
export function theOption(name: keyof ReadOptions): string {
  return `the option "${name}"`;
}

/** @internal A name or a term with its accents composed, unless the options keep them as they are. */
export function normalized(text: string, { normalize }: ReadOptions): string {
  return normalize === false ? text : text.normalize();
}
