import type { Json } from "./choices.js";

type Kind = "keyword" | "integer" | "float" | "boolean" | "date" | "ip";

/** A field, with what documents and requests may say about it. */
export interface FieldSpec {
  name: string;
  kind: Kind;
  /** Undefined for a field that is inferred, or that does not exist. */
  mapping?: Json;
  /** What documents hold. Empty for a field that none has. */
  values: unknown[];
  /** What queries ask for. */
  probes: unknown[];
  /** For `missing`, `include` and `exclude`. */
  fills: unknown[];
  /** `always`: one value; `optional`: at most one; `multi`: up to four; `clustered`: only in a stretch of documents. */
  shape: "always" | "optional" | "multi" | "clustered";
  /** Whether early values are far more frequent than late ones. */
  skewed?: boolean;
  /** Small multiples of a power of two. Their sums are exact, so ordering by them cannot depend on rounding. */
  dyadic?: boolean;
  /** Holds integers past 2^53. */
  huge?: boolean;
}

type Details = Partial<FieldSpec> & Pick<FieldSpec, "values"> & { unseen?: unknown[] };

/** `unseen` are values that requests name and no document holds. */
export function field(name: string, kind: Kind, { unseen = [], ...details }: Details): FieldSpec {
  const probes = details.probes ?? [...details.values, ...unseen];
  return { name, kind, shape: "optional", probes, fills: probes, ...details };
}

export const series = <T>(length: number, valueAt: (at: number) => T): T[] =>
  Array.from({ length }, (_, at) => valueAt(at));

export const ofKind = (fields: FieldSpec[], ...kinds: Kind[]): FieldSpec[] =>
  fields.filter((spec) => kinds.includes(spec.kind));

export const numbersOf = (fields: FieldSpec[]): FieldSpec[] => ofKind(fields, "integer", "float");

export const dyadicOf = (fields: FieldSpec[]): FieldSpec[] => fields.filter((spec) => spec.dyadic);

const HOUR = 3_600_000;
const keyword = { type: "keyword" };
const iso = (millis: number): string => new Date(millis).toISOString();

/** Ten days in which Europe and then America leave daylight saving. Some are epoch milliseconds, and some text. */
const AUTUMN = [
  ...series(40, (at) => Date.UTC(2021, 9, 29) + at * 6.25 * HOUR + (at % 3) * 333),
  ...series(10, (at) => Date.UTC(2021, 9, 30, 22) + at * 0.5 * HOUR),
  ...series(6, (at) => Date.UTC(2021, 10, 7, 4, 30) + at * 0.5 * HOUR - (at % 2)),
].map((millis, at) => (at % 2 === 0 ? millis : iso(millis)));

export const STATUS = field("status", "keyword", {
  mapping: { ...keyword, eager_global_ordinals: true },
  values: ["ok", "error", "late", "lost"],
  unseen: ["none"],
  shape: "always",
  skewed: true,
});

export const TAG = field("tag", "keyword", {
  mapping: keyword,
  values: series(24, (at) => `t${at}`),
  unseen: ["a", "t15x", "zz"],
  shape: "multi",
  skewed: true,
});

export const COUNT = field("n", "integer", {
  mapping: { type: "integer" },
  values: series(30, (at) => ((at * 7) % 41) - 15),
  unseen: [-40, 99],
  shape: "multi",
  dyadic: true,
});

export const WEIGHT = field("weight", "integer", {
  mapping: { type: "byte" },
  values: [1, 2, 3, 5, 8],
  shape: "always",
  dyadic: true,
});

export const AT = field("at", "date", { mapping: { type: "date" }, values: AUTUMN, shape: "multi" });

/** Spans the epoch and two leap days. */
export const DAY = field("day", "date", {
  mapping: { type: "date" },
  values: series(40, (at) => iso(Date.UTC(1968, 1, 29) + at * 38.25 * 24 * HOUR)),
});

/** Spans the midnights that Brazil skipped and repeated. */
export const MONTH = field("month", "date", {
  mapping: { type: "date" },
  values: series(40, (at) => iso(Date.UTC(2018, 10, 4, 2, 30) + at * 105 * 3 * HOUR)),
});

export const CORE_FIELDS: FieldSpec[] = [
  STATUS,
  TAG,
  field("wide", "keyword", { mapping: keyword, values: series(600, (at) => `w${at}`), shape: "multi" }),
  field("odd", "keyword", {
    mapping: keyword,
    values: [
      "",
      "🌲",
      "Ａ",
      "é",
      "Z",
      "z",
      "a🌲",
      "a\uffff",
      "a",
      "a\0",
      "a b",
      "__proto__",
      "toString",
      "x".repeat(300),
    ],
    unseen: ["𐀀", "b"],
    shape: "multi",
  }),
  field("burst", "keyword", { mapping: keyword, values: ["t1", "up", "down"], unseen: ["flat"], shape: "clustered" }),
  field("user.name", "keyword", { mapping: keyword, values: ["ann", "Ann", "bo", "cy", "di"], unseen: ["al"] }),
  field("never", "keyword", { mapping: keyword, values: [], unseen: ["t1"] }),
  field("unmapped", "keyword", { values: [], unseen: ["t1"] }),
  COUNT,
  WEIGHT,
  field("user.age", "integer", { mapping: { type: "byte" }, values: [0, -128, 127, 1, 30, 31], dyadic: true }),
  field("level", "integer", {
    mapping: { type: "short" },
    values: [-300, -1, 0, 255, 256, 300],
    shape: "clustered",
    dyadic: true,
  }),
  field("spread", "integer", {
    mapping: { type: "integer" },
    values: [-(2 ** 31), 2 ** 31 - 1, 65_535, 65_536, ...series(300, (at) => at * 7919 - 1e6)],
  }),
  field("big", "integer", {
    mapping: { type: "long" },
    values: [
      0,
      -1,
      2 ** 32,
      2 ** 53 - 1,
      "9007199254740993",
      2n ** 53n + 2n,
      -(2n ** 53n) - 1n,
      2n ** 63n - 1n,
      -(2n ** 63n),
    ],
    unseen: ["9007199254740995"],
    shape: "multi",
    huge: true,
  }),
  field("x", "float", {
    mapping: { type: "double" },
    values: series(50, (at) => (at * 5 - 100) / 8),
    unseen: [0.25, -64],
    shape: "multi",
    dyadic: true,
  }),
  field("signed", "float", { mapping: { type: "double" }, values: [0, -0, -1.5, 1.5], probes: [-1.5, -1, 1, 1.5] }),
  field("price", "float", {
    mapping: { type: "double" },
    values: series(90, (at) => 0.1 + at * 1.37),
    shape: "always",
  }),
  field("ratio", "float", {
    mapping: { type: "float" },
    values: [0.1, 0.5, 1 / 3, 2.25, 19.99],
    fills: [0.5, 2.25, 4],
  }),
  field("flag", "boolean", { mapping: { type: "boolean" }, values: [true, false, "true", "false"], shape: "multi" }),
  AT,
  DAY,
  MONTH,
];
