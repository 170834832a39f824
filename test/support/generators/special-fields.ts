import { type FieldSpec, field, series } from "./fields.js";

export const ADDRESS = field("address", "ip", {
  mapping: { type: "ip" },
  values: [
    "10.0.0.1",
    "10.0.0.2",
    "10.0.0.10",
    "9.255.255.255",
    "192.168.1.7",
    "::1",
    "2001:db8::1",
    "2001:DB8:0:0:1::",
    "::ffff:10.0.0.1",
  ],
  unseen: ["10.0.0.5", "ffff::"],
  shape: "multi",
});

export const NANOS = field("nanos", "date", {
  mapping: { type: "date_nanos" },
  values: series(24, (at) => `2021-10-3${at % 2}T01:00:00.00${at % 3}00000${at % 5}Z`),
  fills: ["2021-10-30T01:00:00.001Z", "2021-11-02T00:00:00.000Z"],
  shape: "multi",
});

export const SPECIAL_TYPES: FieldSpec[] = [
  ADDRESS,
  NANOS,
  field("unsigned", "integer", {
    mapping: { type: "unsigned_long" },
    values: [0, 7, 2n ** 63n - 1n, 2n ** 63n, "18446744073709551614", 2n ** 64n - 1n],
    unseen: [8],
    shape: "multi",
    huge: true,
  }),
  field("cents", "float", {
    mapping: { type: "scaled_float", scaling_factor: 100 },
    values: [0.25, 0.254, 1.5, 19.99, 7.6543, 1000],
    probes: [0.25, 1.5, 2, 1000],
  }),
  field("quarters", "float", {
    mapping: { type: "scaled_float", scaling_factor: 4 },
    values: [-2.3, -0.125, 0.125, 0.3, 1, 7.8],
    probes: [-2.25, 0, 0.25, 1, 3],
    shape: "multi",
    dyadic: true,
  }),
  field("half", "float", {
    mapping: { type: "half_float" },
    values: [0.1, 0.5, -3.3, 2049, 2051, 65_504],
    probes: [0.5, -3, 2048, 2052],
  }),
  field("european", "date", {
    mapping: { type: "date", format: "dd/MM/yyyy||yyyy-MM-dd HH:mm" },
    values: ["01/02/2021", "02/01/2021", "31/12/2020", "2021-02-01 13:30"],
    unseen: ["15/01/2021"],
  }),
  field("seconds", "date", {
    mapping: { type: "date", format: "epoch_second" },
    values: [1_635_640_000, "1635640001", 86_400],
    probes: ["1635640000", "1635640001", "90000"],
  }),
];

export const MAPPING_OPTIONS: FieldSpec[] = [
  field("defaulted", "keyword", {
    mapping: { type: "keyword", null_value: "t1" },
    values: ["t1", "t2", null],
    probes: ["t1", "t2", "t3"],
    shape: "multi",
  }),
  field("zeroed", "integer", {
    mapping: { type: "integer", null_value: 0 },
    values: [0, 4, null],
    probes: [0, 4],
    dyadic: true,
  }),
  field("brief", "keyword", {
    mapping: { type: "keyword", ignore_above: 3 },
    values: ["t1", "t12", "t123"],
    shape: "multi",
  }),
  field("coerced", "integer", {
    mapping: { type: "integer" },
    values: ["5", 5.9, -5.9, 6],
    probes: [5, -5, 6],
    dyadic: true,
  }),
  field("lenient", "integer", {
    mapping: { type: "byte", ignore_malformed: true },
    values: [1, 2, "two", 1000],
    probes: [1, 2, 3],
    shape: "multi",
    dyadic: true,
  }),
  field("lenient_ip", "ip", {
    mapping: { type: "ip", ignore_malformed: true },
    values: ["10.0.0.1", "10.0.0"],
    probes: ["10.0.0.1"],
  }),
  field("code", "keyword", {
    mapping: { type: "keyword", fields: { number: { type: "short" }, brief: { type: "keyword", ignore_above: 1 } } },
    values: ["7", "07", "10", "-2"],
    shape: "multi",
  }),
  field("code.number", "integer", { values: [], probes: [7, 10, -2], dyadic: true }),
  field("code.brief", "keyword", { values: [], probes: ["7", "10"] }),
];

export const PHRASE = field("phrase", "keyword", {
  values: ["red fox", "Red Deer", "deer", "the quick, red fox!"],
  shape: "multi",
});

export const INFERRED: FieldSpec[] = [
  PHRASE,
  field("phrase.keyword", "keyword", { values: [], probes: PHRASE.probes }),
  field("guess.whole", "integer", { values: [-3, 0, 12, 2 ** 40], shape: "multi" }),
  field("guess.yes", "boolean", { values: [true, false], shape: "clustered" }),
  field("widening", "float", { values: [...series(12, (at) => at), 2.5], shape: "always", skewed: true, dyadic: true }),
];
