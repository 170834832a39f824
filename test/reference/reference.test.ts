import { expect, test } from "vitest";
import { formatAddress, parseAddress } from "./addresses.js";
import { nextStart, startOf } from "./calendar.js";
import { formatDate, millisOf, parseDate } from "./dates.js";
import { exactSpread, exactSum } from "./exact.js";
import { javaDouble, parseValue } from "./field-types.js";
import { referenceSearch } from "./index.js";
import { evaluate } from "./scripts.js";
import { murmur3 } from "./term-filter.js";

const mappings = { properties: { tag: { type: "keyword" }, n: { type: "integer" } } };
const docs = [{ tag: "a", n: 1 }, { tag: ["a", "b"], n: 2 }, { tag: "b", n: 2 }, { tag: "c", n: 7 }, { n: 8 }];
const run = (aggs) => referenceSearch(mappings, docs, { aggs }).aggregations;
const count = (query) => referenceSearch(mappings, docs, { query }).hits.total.value;

test("hashes, sums and roundings match known values", () => {
  expect(murmur3(Buffer.from("Hello, world!"), 1234) >>> 0).toBe(0xfaf6cdb3);
  expect(exactSum([1e16, 1, -1e16, 0.5])).toBe(1.5);
  expect(exactSum([2n ** 63n - 1n, 2n - 2n ** 63n])).toBe(1);
  expect(exactSpread([1e9 + 1, 1e9 + 2, 1e9 + 3])).toMatchObject({ population: 2 / 3, sampling: 1 });
  expect([0.1, 2049, 2051].map((v) => parseValue({ type: "half_float" }, v))).toEqual([0.0999755859375, 2048, 2052]);
  expect([1, -0, 1e7, 0.00025].map(javaDouble)).toEqual(["1.0", "-0.0", "1.0E7", "2.5E-4"]);
  const addresses = ["::ffff:1.2.3.4", "2001:0DB8:0:0:0:0:0:1"];
  expect(addresses.map(parseAddress).map(formatAddress)).toEqual(["1.2.3.4", "2001:db8::1"]);
  expect(evaluate("params.a > 1 && !(2 < 1) ? 1 + 2 * Math.max(params.a, 3) - -1 : 0", { a: 4 })).toBe(10);
});

test.each([
  ["h", "Europe/Berlin", "2021-10-31T00:30:00Z", "2021-10-31T02:00:00.000+02:00", "2021-10-31T02:00:00.000+01:00"],
  ["d", "America/Sao_Paulo", "2018-11-04T12:00:00Z", "2018-11-04T01:00:00.000-02:00", "2018-11-05T00:00:00.000-02:00"],
  ["w", "Asia/Kathmandu", "2021-10-31T12:00:00Z", "2021-10-25T00:00:00.000+05:45", "2021-11-01T00:00:00.000+05:45"],
  ["q", "Europe/Berlin", "2021-11-15T00:00:00Z", "2021-10-01T00:00:00.000+02:00", "2022-01-01T00:00:00.000+01:00"],
  [43_200_000, "CET", "2016-03-27T05:00:00Z", "2016-03-27T00:00:00.000+01:00", "2016-03-27T12:00:00.000+02:00"],
])("the interval %s in %s around %s", (interval, time_zone, instant, ...expected) => {
  const start = startOf(Date.parse(instant), interval, time_zone);
  const ends = [start, nextStart(start, interval, time_zone)];
  expect(ends.map((end) => formatDate(end, { time_zone }))).toEqual(expected);
});

test("date math clamps the day and rounds either way", () => {
  const parsed = (text, options) => formatDate(Number(millisOf(parseDate(text, options))), {});
  expect(parsed("2020-01-31||+1M", {})).toBe("2020-02-29T00:00:00.000Z");
  expect(parsed("2020-01-15||/M", { roundUp: true, time_zone: "+01:00" })).toBe("2020-01-31T22:59:59.999Z");
  expect(parsed("15/01/2020", { roundUp: true, format: "dd/MM/yyyy" })).toBe("2020-01-15T23:59:59.999Z");
});

test("query strings and minimum_should_match select as their operators say", () => {
  expect(count({ query_string: { query: "(a OR c) AND NOT n:[2 TO 7}", default_field: "tag" } })).toBe(2);
  expect(count({ simple_query_string: { query: "a + -b", fields: ["tag"] } })).toBe(1);
  const should = [{ term: { tag: "a" } }, { term: { tag: "b" } }, { term: { n: 2 } }];
  const needing = (minimum_should_match) => count({ bool: { should, minimum_should_match } });
  expect([0, 3, -1, "67%"].map(needing)).toEqual([3, 1, 2, 2]);
});

test("from, total_buckets and other_bucket", () => {
  expect(run({ t: { terms: { field: "tag", from: 1, size: 1, total_buckets: true, other_bucket: true } } })).toEqual({
    t: {
      doc_count_error_upper_bound: 0,
      sum_other_doc_count: 3,
      total_buckets: 3,
      other: { doc_count: 2 },
      buckets: [{ key: "b", doc_count: 2 }],
    },
  });
});

test("percentiles interpolate, and ranks invert them", () => {
  expect(
    run({
      p: { percentiles: { field: "n", percents: [62.5, 0] } },
      r: { percentile_ranks: { field: "n", values: [0, 2, 4.5, 8] } },
      m: { median_absolute_deviation: { field: "n" } },
    }),
  ).toEqual({
    p: { values: { "0.0": 1, "62.5": 4.5 } },
    r: { values: { "0.0": 0, "2.0": 50, "4.5": 62.5, "8.0": 100 } },
    m: { value: 1 },
  });
});

test("pipelines follow their inputs and skip gaps", () => {
  const aggs = {
    change: { derivative: { buckets_path: "running", gap_policy: "keep_values" } },
    running: { cumulative_sum: { buckets_path: "s" } },
    gap: { derivative: { buckets_path: "s" } },
    s: { sum: { field: "n" } },
  };
  const least = { min_bucket: { buckets_path: "h>s" } };
  expect(run({ h: { histogram: { field: "n", interval: 3 }, aggs }, least })).toEqual({
    h: {
      buckets: [
        { key: 0, doc_count: 3, s: { value: 5 }, running: { value: 5 } },
        { key: 3, doc_count: 0, s: { value: 0 }, running: { value: 5 }, change: { value: 0 }, gap: { value: null } },
        { key: 6, doc_count: 2, s: { value: 15 }, running: { value: 20 }, change: { value: 15 }, gap: { value: null } },
      ],
    },
    least: { value: 5, keys: ["0.0"] },
  });
});
