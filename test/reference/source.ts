import type { Corpus, Doc } from "./corpus.js";
import { type DateOptions, millisOf } from "./dates.js";
import { type Field, formatValue, hasFormat, isDate, isInteger, parseNumber, parseValue } from "./field-types.js";
import type { Input, Value } from "./values.js";
import { Refusal } from "./values.js";

export interface SourceOptions extends DateOptions {
  field: string;
  missing?: Input;
}

/** A field as an aggregation sees it: with `missing` filled in, and dates in milliseconds. */
export interface Source {
  field: Field;
  missing: Value | undefined;
  /** Whether values have an `_as_string` form. */
  formatted: boolean;
  values(doc: Doc): Value[];
  parse(input: Input): Value;
  print(value: Value): string;
}

/** The type to aggregate as. `unmapped` stands in for a field that the index lacks. */
function effectiveField(mapped: Field | undefined, missing: Input | undefined, unmapped: string): Field {
  const field = mapped ?? { type: unmapped };
  if (isDate(field)) return { ...field, type: "date" };
  if (!isInteger(field)) return field;
  if (missing !== undefined && typeof parseNumber(missing) === "number") return { type: "double" };
  return field.type === "unsigned_long" ? field : { type: "long" };
}

export function sourceOf(corpus: Corpus, options: SourceOptions, unmapped = "keyword"): Source {
  const mapped = corpus.fields.get(options.field);
  if (mapped?.fielddata === false) throw new Refusal("a text field without fielddata");
  const field = effectiveField(mapped, options.missing, unmapped);
  const parse = (input: Input): Value => parseValue(field, input, options);
  const missing = options.missing === undefined ? undefined : parse(options.missing);
  const convert = (value: Value): Value => {
    if (mapped?.type === "date_nanos") return millisOf(value as bigint);
    return field.type === "double" ? Number(value) : value;
  };
  return {
    field,
    missing,
    formatted: hasFormat(field, options),
    values(doc) {
      const values = (doc.values.get(options.field) ?? []).filter((value) => mapped?.kept?.has(value) ?? true);
      return values.length > 0 || missing === undefined ? values.map(convert) : [missing];
    },
    parse,
    print: (value) => formatValue(field, value, options),
  };
}
