import fc from "fast-check";
import {
  type Arbitrary,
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
import { AT, DAY, dyadicOf, type FieldSpec, MONTH } from "./fields.js";
import { sourceOf } from "./metrics.js";

export const ZONES = [
  "Europe/Berlin",
  "America/New_York",
  "America/Sao_Paulo",
  "Asia/Kathmandu",
  "+05:30",
  "-08:00",
  "UTC",
];
export const DATE_FORMATS = ["yyyy-MM-dd HH:mm", "epoch_millis", "yyyy-MM-dd'T'HH:mm:ss.SSS"];

const keyed = sometimes(fc.boolean(), 5);

/** Two different values of a list that is in order. */
function orderedPair<T>(values: T[]): Arbitrary<[T, T]> {
  return fc.subarray(values, { minLength: 2, maxLength: 2 }) as Arbitrary<[T, T]>;
}

function bounds(values: unknown[]): Arbitrary {
  const limits = orderedPair(values).map(([min, max]) => ({ min, max }));
  return either(options({ extended_bounds: limits }), options({ hard_bounds: limits }));
}

/** An interval that gives a field a few dozen buckets at most. */
export function intervalFor(spec: FieldSpec): Arbitrary<number> {
  const reach = Math.max(...spec.probes.map((probe) => Math.abs(Number(probe))));
  return pick(reach > 100 ? [50, 64, 1000] : [10, 5, 7, 12.5]);
}

export function histogram(
  fields: FieldSpec[],
  more: Json = { min_doc_count: sometimes(pick([0, 1, 4]), 1), keyed },
): Arbitrary {
  return forOneOf(dyadicOf(fields), (spec) => {
    const placement = either(options({ offset: pick([1, 2.5, -3]) }), bounds([-60, -10, 0, 12, 20, 70]));
    return options({
      histogram: merged(options({ ...sourceOf(spec), interval: intervalFor(spec), ...more }), sometimes(placement, 1)),
    });
  });
}

/** Zones had odd offsets around 1970, so the oldest dates get fixed ones only. */
const zonesFor = (spec: FieldSpec): string[] => (spec === DAY ? ZONES.filter((zone) => !zone.includes("/")) : ZONES);

function dateInterval(spec: FieldSpec, intervals: { calendar: string[]; fixed: string[] }): Arbitrary {
  return merged(
    options({ field: spec.name, time_zone: sometimes(pick(zonesFor(spec)), 1) }),
    either(
      options({ calendar_interval: pick(intervals.calendar) }),
      options({ fixed_interval: pick(intervals.fixed) }),
    ),
  );
}

/** Each gives about twenty buckets at most. */
export const COARSE_DATES: Arbitrary = either(
  dateInterval(AT, { calendar: ["day", "1d", "week"], fixed: ["1d", "12h", "36h"] }),
  dateInterval(MONTH, { calendar: ["month", "1q", "year"], fixed: ["30d", "100d"] }),
  dateInterval(DAY, { calendar: ["quarter", "1y"], fixed: ["365d"] }),
);

/** Each gives hundreds of buckets. */
export const FINE_DATES: Arbitrary = either(
  dateInterval(AT, { calendar: ["hour", "1h"], fixed: ["30m", "90m", "2h", "3600s"] }),
  dateInterval(MONTH, { calendar: ["day", "1w"], fixed: ["1d", "7d"] }),
  dateInterval(DAY, { calendar: ["1M", "week"], fixed: ["10d"] }),
);

const AUTUMN_DATES = [
  "2021-10-27T05:00:00Z",
  "2021-10-31T00:00:00Z",
  Date.UTC(2021, 10, 3, 12),
  "2021-11-11T00:00:00Z",
];

export function dateHistogram(
  interval: Arbitrary,
  more: Json = { min_doc_count: sometimes(pick([0, 1, 4]), 1) },
): Arbitrary {
  const anywhere = options({ offset: sometimes(pick(["+6h", "-90m", "1d"])), format: sometimes(pick(DATE_FORMATS)) });
  const inAutumn = either(bounds(AUTUMN_DATES), options({ missing: pick(AUTUMN_DATES) }), options({ keyed: true }));
  const body = fc
    .tuple(interval, options(more), anywhere, sometimes(inAutumn, 1))
    .map(([steps, rest, free, bounded]) => ({ ...steps, ...rest, ...((steps.field === AT.name && bounded) || free) }));
  return options({ date_histogram: body });
}

export const autoDateHistogram: Arbitrary = forOneOf([AT, MONTH, DAY], (spec) =>
  typed("auto_date_histogram", {
    ...sourceOf(spec),
    buckets: sometimes(pick([1, 2, 3, 7, 25]), 1),
    minimum_interval: sometimes(pick(["second", "minute", "hour", "day", "month", "year"])),
    time_zone: sometimes(pick(zonesFor(spec)), 1),
  }),
);

/** Ranges over values that are in order. They may overlap, and no two are the same. */
function rangeList(values: unknown[], ...others: Arbitrary[]): Arbitrary<Json[]> {
  const closed = orderedPair(values).map(([from, to]) => ({ from, to }));
  const range = either<Json>(closed, options({ from: pick(values) }), options({ to: pick(values) }), ...others);
  return several(fc.tuple(range, fc.boolean()), 1, 4).map((drawn) => {
    const unique = new Map(drawn.map((entry) => [JSON.stringify(entry[0]), entry]));
    return [...unique.values()].map(([ends, hasKey], at) => (hasKey ? { key: `r${at}`, ...ends } : ends));
  });
}

export const numberRange = (fields: FieldSpec[]): Arbitrary =>
  forOneOf(fields, (spec) =>
    typed("range", { ...sourceOf(spec), keyed, ranges: rangeList([-200, -1.5, 0.5, 1, 2.25, 8, 30, 256]) }),
  );

export const dateRange: Arbitrary = typed("date_range", {
  ...sourceOf(AT),
  keyed,
  time_zone: sometimes(pick(ZONES)),
  ranges: rangeList(["2021-10-30", "2021-10-31T12:00:00Z", "2021-11-01||+1d/d", "2021-11-04T06:00", "2021-10-07||+1M"]),
});

export function ipRange(spec: FieldSpec): Arbitrary {
  const masks = options({ mask: pick(["10.0.0.0/29", "192.168.0.0/16", "2001:db8::/32", "0.0.0.0/0"]) });
  return typed("ip_range", {
    field: spec.name,
    keyed,
    ranges: rangeList(["::2", "10.0.0.2", "10.0.0.10", "2001:db8::1"], masks),
  });
}
