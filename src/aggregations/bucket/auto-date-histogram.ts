import * as v from "valibot";
import type { MetricResult } from "../../collect/results.js";
import type { PieceKeys } from "../../collect/specs.js";
import { at } from "../../errors.js";
import { check, choice, integer, options, text } from "../../schema.js";
import { pieceKey } from "../../values/pieces.js";
import { rounding } from "../../values/rounding.js";
import { type TimeZone, timeZone, UTC } from "../../values/time-zone.js";
import { fillGaps } from "../arrange.js";
import type { Definition } from "../definition.js";
import { momentsSpec, namedValues } from "../metric/moments-plan.js";
import { fieldOptions } from "../sources/field-options.js";
import { dateSource, packPieces } from "../sources/grid.js";

/** Each unit with its letter, its least length, and how many of it may make one bucket. */
const UNITS = [
  { unit: "second", letter: "s", millis: 1e3, multiples: [1, 5, 10, 30] },
  { unit: "minute", letter: "m", millis: 6e4, multiples: [1, 5, 10, 30] },
  { unit: "hour", letter: "h", millis: 36e5, multiples: [1, 3, 12] },
  { unit: "day", letter: "d", millis: 864e5, multiples: [1, 7] },
  { unit: "month", letter: "M", millis: 28 * 864e5, multiples: [1, 3] },
  { unit: "year", letter: "y", millis: 365 * 864e5, multiples: [1, 5, 10, 20, 50, 100] },
] as const;

const schema = options({
  ...fieldOptions,
  buckets: v.optional(integer(1, 65_536), 10),
  time_zone: v.optional(text),
  minimum_interval: v.nullish(choice(UNITS.map(({ unit }) => unit)), "second"),
});

interface Choice {
  interval: string;
  keys: number[];
}

/** The finest interval that covers `min` to `max` in at most `buckets`. Its buckets start at the first date's unit. */
function choose(
  [min, max]: ArrayLike<number> & Iterable<number>,
  wanted: { buckets: number; zone: TimeZone; units: (typeof UNITS)[number][] },
): Choice {
  const { buckets, zone, units } = wanted;
  for (const { unit, letter, millis, multiples } of units) {
    if (min > max) break;
    const most = multiples[multiples.length - 1];
    if (unit !== "year" && (max - min) / millis > buckets * most * 2) continue;
    const pieces = rounding({ interval: { calendar: unit }, zone }).pieces(Math.floor(min), Math.floor(max));
    const multiple = multiples.find((each) => pieces.count <= buckets * each) ?? (unit === "year" ? most : 0);
    if (multiple === 0) continue;
    return {
      interval: `${multiple}${letter}`,
      keys: Array.from({ length: Math.ceil(pieces.count / multiple) }, (_, i) => pieceKey(pieces, i * multiple)),
    };
  }
  return { interval: `1${units[0].letter}`, keys: [] };
}

export const autoDateHistogram: Definition = (body, context) => {
  const given = check(schema, body, context.place);
  const source = dateSource(context, given);
  const zone = at(context.place, () => (given.time_zone === undefined ? UTC : timeZone(given.time_zone)));
  const units = UNITS.slice(UNITS.findIndex(({ unit }) => unit === given.minimum_interval));
  const names = ["min", "max"];
  const extent = context.helper(
    { ...namedValues(names), spec: () => momentsSpec(source, names, context), render: () => ({}) },
    { role: "hidden" },
  );
  let choices: Choice[] = [];
  let keys: PieceKeys | undefined;
  const keyOfRow: number[] = [];

  // Each parent has its own interval, and so its own pieces: one for each of its buckets.
  const spec = (): PieceKeys => {
    if (keys) return keys;
    const { values } = extent.result as MetricResult;
    choices = Array.from({ length: values.length / 2 }, (_, parent) =>
      choose(values.subarray(parent * 2), { buckets: given.buckets, zone, units }),
    );
    const spans = new Uint32Array(choices.length + 1);
    for (const [parent, own] of choices.entries()) spans[parent + 1] = spans[parent] + own.keys.length;
    const starts = choices.flatMap((own) => own.keys);
    const firsts = choices.flatMap((own) => [...own.keys.keys()]);
    const pieces = packPieces({ starts, origins: starts, steps: starts.map(() => Infinity), firsts });
    const size = choices.reduce((most, own) => Math.max(most, own.keys.length), 1);
    keys = { kind: "pieces", field: source.spec, missing: source.missing, pieces, spans, size };
    return keys;
  };

  return {
    kind: "buckets",
    sources: [{ fanOut: source.fanOut, spec }],
    needs: () => [extent],
    pads: true,
    arrange(found) {
      const rows = fillGaps(found, { extended: [Infinity, -Infinity], indexOf: Number, keyOf: BigInt }, context);
      for (const [parent, own] of choices.entries()) {
        for (let row = rows.starts[parent]; row < rows.starts[parent + 1]; row++)
          keyOfRow[row] = own.keys[Number(rows.keys[0][row])];
      }
      return rows;
    },
    bucket: ({ counts }, row) => ({
      key_as_string: source.format.print?.(keyOfRow[row]),
      key: keyOfRow[row],
      doc_count: counts[row],
    }),
    wrap: (buckets, _rows, parent) => ({ buckets, interval: choices[parent].interval }),
  };
};
