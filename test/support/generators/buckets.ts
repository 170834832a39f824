import fc from "fast-check";
import {
  type Arbitrary,
  between,
  either,
  forOneOf,
  type Json,
  merged,
  options,
  pick,
  several,
  sometimes,
  typed,
} from "./choices.js";
import { dyadicOf, type FieldSpec } from "./fields.js";
import { COARSE_DATES, intervalFor } from "./intervals.js";

export const singleBucket = (fields: FieldSpec[], query: Arbitrary): Arbitrary =>
  either(options({ filter: query }), typed("missing", { field: pick(fields.map((spec) => spec.name)) }));

export function filterBuckets(query: Arbitrary): Arbitrary {
  const byName = options({ q: query, b: sometimes(query, 1), Z: sometimes(query, 1), bb: sometimes(query) });
  const other = sometimes(pick([{ other_bucket: true }, { other_bucket_key: "rest" }, { other_bucket: false }]), 1);
  return either(
    options({ filters: merged(options({ filters: byName, keyed: sometimes(fc.boolean()) }), other) }),
    options({ filters: merged(options({ filters: several(query, 1, 3) }), other) }),
    typed("adjacency_matrix", { filters: byName, separator: sometimes(pick(["+"])) }),
  );
}

/** One source of a composite, with a key to page after. */
function compositePart(fields: FieldSpec[], withDates: boolean): Arbitrary {
  const direction = options({ order: sometimes(pick(["asc", "desc"]), 1) });
  const gaps = options({ missing_bucket: true, missing_order: sometimes(pick(["first", "last", "default"]), 1) });
  const part = (type: string, body: Arbitrary, after: Arbitrary<unknown>): Arbitrary =>
    either(
      options({ source: options({ [type]: merged(body, direction) }), after }),
      options({ source: options({ [type]: merged(body, direction, gaps) }), after: either(after, pick([null])) }),
    );
  const existing = fields.filter((spec) => spec.mapping);
  const terms = forOneOf(existing, (spec) => part("terms", options({ field: spec.name }), pick(spec.fills)));
  return either(
    terms,
    terms,
    forOneOf(dyadicOf(existing), (spec) =>
      part("histogram", options({ field: spec.name, interval: intervalFor(spec) }), pick([0])),
    ),
    ...(withDates ? [part("date_histogram", COARSE_DATES, pick([0, Date.UTC(2019, 0), Date.UTC(2021, 10)]))] : []),
  );
}

export function composite(fields: FieldSpec[], withDates = false): Arbitrary {
  const size = sometimes(between(1, 40), 1);
  return fc
    .tuple(several(compositePart(fields, withDates), 1, 3), size, fc.boolean())
    .map(([parts, size, paged]): Json => {
      const sources = parts.map(({ source }, at) => ({ [`s${at}`]: source }));
      const after = Object.fromEntries(parts.map((part, at) => [`s${at}`, part.after]));
      return { composite: { sources, ...(size && { size }), ...(paged && { after }) } };
    });
}
