import * as v from "valibot";
import type { KeyArray } from "../../collect/specs.js";
import { illegalArgument, quote, TermwiseError } from "../../errors.js";
import { type Field, isDate } from "../../mapping/field.js";
import { epochMillis } from "../../mapping/field-types.js";
import { not } from "../../query/filter.js";
import { check, choice, flag, inside, onlyEntry, options, type Scalar, suggestion, text } from "../../schema.js";
import { filterKeys } from "../bucket/filter.js";
import type { AggregationContext, KeySource } from "../definition.js";
import { extentOf, type FieldOptions, fieldOf, fieldOptions } from "./field-options.js";
import { dateGrid, dateGridOptions, type Grid, numberGrid, numberGridOptions } from "./grid.js";
import { valueSource } from "./value-source.js";

const { missing: _missing, ...readOptions } = fieldOptions;
const common = {
  ...readOptions,
  order: v.optional(choice(["asc", "desc"]), "asc"),
  missing_bucket: v.optional(flag),
  missing_order: v.optional(choice(["default", "first", "last"]), "default"),
};

/** Where a value stands among the keys: at `key`, or just before it. */
export interface Position {
  key: bigint;
  found: boolean;
}

interface Keys extends KeySource {
  /** `isPlain` leaves the `format` out. */
  show(key: KeyArray[number], isPlain?: boolean): unknown;
  locate(value: Scalar): Position;
}

/** One part of a composite key. With `missing_bucket` it has two levels: whether there is a value, and the value. */
export interface CompositeSource {
  name: string;
  levels: { source: KeySource; descending: boolean }[];
  show(keys: KeyArray[number][]): unknown;
  /** As `show`, for `after_key`. Where the `format` loses some of a key, no page could go on from its text. */
  showAfter(keys: KeyArray[number][]): unknown;
  locate(value: Scalar | null): Position[];
}

function termKeys(context: AggregationContext, given: FieldOptions): Keys {
  const source = valueSource(context, given);
  const show = (key: KeyArray[number], isPlain?: boolean): unknown => {
    const value = source.value(key);
    if (source.field.definition.type === "boolean") return value === 1;
    if (typeof value === "string" || given.format === undefined || isPlain)
      return typeof value === "bigint" && !source.exact ? String(value) : value;
    return source.print?.(value);
  };
  return { ...source, show };
}

function gridKeys(grid: Grid, { format }: FieldOptions): Keys {
  const { print, number } = grid.source.format;
  return {
    ...grid,
    show: (key, isPlain) =>
      (format === undefined || isPlain ? Number : (print ?? Number))(grid.keyAt(grid.indexOf(key))),
    locate(value) {
      const index = grid.ceil(number(value));
      return { key: grid.keyOf(index), found: grid.keyAt(index) === number(value) };
    },
  };
}

/** Any value will do for the documents that have none, so it is one that widens nothing. */
function standIn(field: Field, context: AggregationContext): Scalar {
  if (field.storage === "terms") return field.definition.type === "ip" ? "::" : "";
  const [least = 0] = extentOf(field, context) ?? [];
  if (isDate(field)) return new Date(Number(least));
  return field.definition.type === "boolean" ? false : least;
}

function leadsTo(key: KeyArray[number], locate: () => Position): boolean {
  try {
    const position = locate();
    return position.found && position.key === BigInt(key);
  } catch (error) {
    if (error instanceof TermwiseError) return false;
    throw error;
  }
}

function sourceType<Given extends FieldOptions>(
  schema: v.GenericSchema<unknown, Given & v.InferOutput<ReturnType<typeof options<typeof common>>>>,
  unmapped: string,
  keysOf: (context: AggregationContext, given: Given) => Keys,
) {
  return (body: unknown, context: AggregationContext): Omit<CompositeSource, "name"> => {
    const given = check(schema, body, context.place);
    const descending = given.order === "desc";
    const field = fieldOf(context, given, unmapped);
    const missing = given.missing_bucket ? standIn(field, context) : undefined;
    const keys = keysOf(context, { ...given, missing });
    const level = { source: keys, descending };
    // Without a `format` a date's key is epoch milliseconds, which the field's own format might read otherwise.
    const keysAreMillis = isDate(field) && given.format === undefined;
    const locate = (value: Scalar): Position =>
      keys.locate(keysAreMillis && typeof value === "number" ? new Date(epochMillis(value)) : value);
    const showAfter = (key: KeyArray[number]): unknown => {
      const texts = given.format === undefined ? [] : [keys.show(key), keys.show(key, true)];
      return texts.find((text) => leadsTo(key, () => locate(text as Scalar))) ?? keys.show(key);
    };
    const refuse = (cause: string): never => {
      throw illegalArgument(cause);
    };
    if (missing === undefined) {
      if (given.missing_order !== "default") refuse(`${context.place}: missing_order needs missing_bucket`);
      return {
        levels: [level],
        show: ([key]) => keys.show(key),
        showAfter: ([key]) => showAfter(key),
        locate: (value) => [locate(value ?? refuse("null needs missing_bucket"))],
      };
    }
    const exists = { kind: "exists" as const, column: field.column };
    const nullsLast = given.missing_order === "default" ? descending : given.missing_order === "last";
    const presence = { source: { ...filterKeys(context, [not(exists), exists]), fanOut: 1 }, descending: nullsLast };
    // The stand-in's bucket, which for a histogram starts at or before it.
    const nullPosition = ({ key, found }: Position = keys.locate(missing)): Position => ({
      key: found ? key : key - 1n,
      found: true,
    });
    return {
      levels: [presence, level],
      show: ([present, key]) => (present ? keys.show(key) : null),
      showAfter: ([present, key]) => (present ? showAfter(key) : null),
      locate: (value) => [
        { key: value === null ? 0n : 1n, found: true },
        value === null ? nullPosition() : locate(value),
      ],
    };
  };
}

const SOURCE_TYPES = new Map([
  ["terms", sourceType(options({ ...common, time_zone: v.optional(text) }), "keyword", termKeys)],
  [
    "histogram",
    sourceType(options({ ...common, ...numberGridOptions }), "double", (context, given) =>
      gridKeys(numberGrid(context, given), given),
    ),
  ],
  [
    "date_histogram",
    sourceType(options({ ...common, ...dateGridOptions }), "date", (context, given) =>
      gridKeys(dateGrid(context, given), given),
    ),
  ],
]);

export function compositeSource(definition: unknown, context: AggregationContext): CompositeSource {
  const [name, typed] = onlyEntry(definition, context.place, "named source");
  const place = inside(context.place, name);
  const [type, body] = onlyEntry(typed, place, "source type");
  const define = SOURCE_TYPES.get(type);
  if (!define)
    throw new TermwiseError(
      "parsing_exception",
      `${place}: unknown source ${quote(type)}${suggestion(type, SOURCE_TYPES.keys())}`,
    );
  return { name, ...define(body, { ...context, place: inside(place, type) }) };
}
