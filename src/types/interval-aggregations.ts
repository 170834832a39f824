import type { BucketOrder, Choice, DateValue, Keyed } from "./common.js";

interface Source<Value> {
  field: string;
  missing?: Value;
  format?: string;
}

interface Bounds<Value> {
  min?: Value | null;
  max?: Value | null;
}

interface Histogram<Value> extends Source<Value> {
  min_doc_count?: number;
  /** Empty buckets reach at least this far. */
  extended_bounds?: Bounds<Value>;
  /** No bucket lies beyond these. */
  hard_bounds?: Bounds<Value>;
  order?: BucketOrder;
  keyed?: boolean;
}

type CalendarUnit = "second" | "minute" | "hour" | "day" | "week" | "month" | "quarter" | "year";

export interface DateInterval {
  calendar_interval?: Choice<CalendarUnit | `1${"s" | "m" | "h" | "d" | "w" | "M" | "q" | "y"}`>;
  /** A length such as `90m`. */
  fixed_interval?: string;
  time_zone?: string;
  offset?: string | number;
}

interface Range<Value> {
  key?: string;
  /** Inclusive. */
  from?: Value | null;
  /** Exclusive. */
  to?: Value | null;
}

interface Ranges<Value, Entry = Range<Value>> extends Source<Value> {
  ranges: readonly Entry[];
  keyed?: boolean;
}

interface HistogramBucket {
  key: number;
  key_as_string?: string;
  doc_count: number;
}

interface DateBucket extends HistogramBucket {
  key_as_string: string;
}

interface RangeBucket {
  from?: number;
  from_as_string?: string;
  to?: number;
  to_as_string?: string;
  doc_count: number;
}

type RangeResult<Options, Bucket> = Keyed<Options, { key: string } & Bucket, Bucket>;

export interface IntervalAggregations<Options, Sub> {
  histogram: {
    options: Histogram<number> & { interval: number; offset?: number };
    result: Keyed<Options, HistogramBucket & Sub>;
  };
  date_histogram: { options: Histogram<DateValue> & DateInterval; result: Keyed<Options, DateBucket & Sub> };
  auto_date_histogram: {
    options: Source<DateValue> & {
      buckets?: number;
      time_zone?: string;
      minimum_interval?: Choice<Exclude<CalendarUnit, "week" | "quarter">>;
    };
    result: { buckets: (DateBucket & Sub)[]; interval: string };
  };
  range: { options: Ranges<number | bigint | string>; result: RangeResult<Options, RangeBucket & Sub> };
  date_range: { options: Ranges<DateValue> & { time_zone?: string }; result: RangeResult<Options, RangeBucket & Sub> };
  ip_range: {
    options: Ranges<string, Range<string> & { mask?: string }>;
    result: RangeResult<Options, { from?: string; to?: string; doc_count: number } & Sub>;
  };
}
