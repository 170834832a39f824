import * as v from "valibot";
import { at, illegalArgument } from "../../errors.js";
import { anyOf, type Filter, NONE, not } from "../../query/filter.js";
import { check, flag, inside, options, type Scalar, text } from "../../schema.js";
import { formatIp, parseCidr, parseIp } from "../../values/ip.js";
import type { Definition } from "../definition.js";
import { fieldOf, fieldOptions, wrongType } from "../sources/field-options.js";
import { filterKeys } from "./filter.js";
import { rangeEnds, rangeList, rangePlan } from "./range.js";

const schema = options({
  ...fieldOptions,
  ranges: rangeList(options({ ...rangeEnds, mask: v.optional(text) })),
  keyed: v.optional(flag),
});

/** From `low` up to but not including `high`. An open end is undefined. */
interface Span {
  low?: Uint8Array;
  high?: Uint8Array;
}

const BEFORE_ALL = new Uint8Array(0);
const AFTER_ALL = new Uint8Array(17).fill(255);

function spanOf({ from, to, mask }: { from?: Scalar | null; to?: Scalar | null; mask?: string }): Span {
  if (mask === undefined)
    return {
      low: from == null ? undefined : parseIp(String(from)),
      high: to == null ? undefined : parseIp(String(to)),
    };
  if ((from ?? to) != null) throw illegalArgument("give a mask or from and to, not both");
  const { first, last } = parseCidr(mask);
  const carry = last.findLastIndex((byte) => byte !== 255);
  const next = last.map((byte, i) => (i < carry ? byte : i === carry ? byte + 1 : 0));
  return { low: first.some((byte) => byte !== 0) ? first : undefined, high: carry < 0 ? undefined : next };
}

export const ipRange: Definition = (body, context) => {
  const { place } = context;
  const given = check(schema, body, place);
  const field = fieldOf(context, given, "ip");
  if (field.definition.type !== "ip") at(place, () => wrongType(field, context, "an ip field"));
  const missing =
    given.missing == null ? undefined : at(inside(place, "missing"), () => parseIp(String(given.missing)));
  const ranges = given.ranges.map((range, i) => ({
    key: range.key ?? range.mask,
    ...at(inside(inside(place, "ranges"), i), () => spanOf(range)),
  }));
  ranges.sort(
    (a, b) =>
      Buffer.compare(a.low ?? BEFORE_ALL, b.low ?? BEFORE_ALL) ||
      Buffer.compare(a.high ?? AFTER_ALL, b.high ?? AFTER_ALL),
  );
  const { column } = field;
  const filters = ranges.map(({ low, high }): Filter => {
    const holdsMissing =
      missing && Buffer.compare(low ?? BEFORE_ALL, missing) <= 0 && Buffer.compare(missing, high ?? AFTER_ALL) < 0;
    return anyOf([{ kind: "termRange", column, low, high }, holdsMissing ? not({ kind: "exists", column }) : NONE]);
  });
  const headings = ranges.map(({ key, low, high }) => {
    const [from, to] = [low && formatIp(low), high && formatIp(high)];
    return { key: key ?? `${from ?? "*"}-${to ?? "*"}`, ...(from && { from }), ...(to && { to }) };
  });
  return rangePlan(context, filterKeys(context, filters), { headings, keyed: given.keyed });
};
