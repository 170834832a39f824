import { at } from "../../errors.js";
import { isDate, MAX_LONG, MIN_LONG, type NumberField, UNSIGNED_BIAS } from "../../mapping/field.js";
import type { Bracket } from "../../mapping/numbers.js";
import { type ValueFormat, valueFormat } from "../../mapping/value-format.js";
import type { NumberSpec } from "../../scan/number-reader.js";
import type { AggregationContext } from "../definition.js";
import { extentOf, type FieldOptions, fanOutOf, fieldOf, wrongType } from "./field-options.js";

/** A field whose values are read as doubles, as metrics and histograms read them. */
export interface NumberSource {
  field: NumberField;
  spec: NumberSpec;
  missing: number | undefined;
  /** `missing` as the field would store it, where it is an integer that a double rounds. */
  missingKey: bigint | undefined;
  format: ValueFormat;
  fanOut: number;
  /** The least and greatest value, `missing` included. Undefined when there is none. */
  extent: [min: number, max: number] | undefined;
}

export function numberSpec(field: NumberField): NumberSpec {
  return { column: field.column, reading: field.storage === "integer" ? field.reading : "plain" };
}

function roundedKey(field: NumberField, { floor, ceil }: Bracket): bigint | undefined {
  if (field.storage !== "integer" || floor !== ceil || BigInt(Number(floor)) === floor) return undefined;
  const key = floor - (field.reading === "unsigned" ? UNSIGNED_BIAS : 0n);
  return key >= MIN_LONG && key <= MAX_LONG ? key : undefined;
}

export function numberSource(
  context: AggregationContext,
  options: FieldOptions,
  unmappedType: string = "double",
): NumberSource {
  return at(context.place, () => {
    const field = fieldOf(context, options, unmappedType);
    if (field.storage === "terms") return wrongType(field, context, "a numeric or date field");
    const format = valueFormat(field, {
      format: options.format,
      time_zone: options.time_zone,
      now: context.resources.now,
    });
    const given = options.missing;
    const missing = given == null ? undefined : at("missing", () => format.number(given));
    const bounds = [...(extentOf(field, context) ?? []).map(Number), ...(missing === undefined ? [] : [missing])];
    const extent: NumberSource["extent"] = bounds.length > 0 ? [Math.min(...bounds), Math.max(...bounds)] : undefined;
    return {
      field,
      spec: numberSpec(field),
      missing,
      missingKey: given == null || isDate(field) ? undefined : roundedKey(field, format.bracket(given)),
      format,
      extent,
      fanOut: fanOutOf(field, context, missing !== undefined),
    };
  });
}
