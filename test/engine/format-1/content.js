// What the format-1 fixture holds: every field type and every form of column, in two segments with deletes.
const SCALARS = {
  keyword: (i) => `a keyword long enough for a second length byte é ${i % 23}`,
  long: (i) => String(2n ** 62n * BigInt((i % 3) - 1) + BigInt(i)),
  integer: (i) => i * 100_003,
  short: (i) => i * 300 - 7000,
  byte: (i) => i - 30,
  unsigned_long: (i) => String(2n ** 64n - 1n - BigInt(i)),
  double: (i) => i / 8 + 2 ** -30,
  float: (i) => i / 4,
  half_float: (i) => i / 2,
  scaled_float: (i) => i / 4,
  boolean: (i) => i % 3 === 0,
  date: (i) => Date.UTC(2024, 0, i + 1),
  date_nanos: (i) => `2024-01-01T00:00:00.${String(i).padStart(9, "0")}Z`,
  ip: (i) => (i % 2 ? `10.0.0.${i}` : `2001:db8::${i}`),
};

export const SCALAR_FIELDS = Object.keys(SCALARS);

const properties = {
  ...Object.fromEntries(SCALAR_FIELDS.map((type) => [type, { type }])),
  scaled_float: { type: "scaled_float", scaling_factor: 100 },
  text: { type: "text", fielddata: true, fields: { raw: { type: "keyword" } } },
  brief: { type: "match_only_text" },
  family: { type: "join", relations: { question: "answer" } },
  parts: { type: "nested", properties: { name: { type: "keyword" }, bits: { type: "nested" } } },
};

function documentAt(i) {
  return {
    _id: `d${i}`,
    ...Object.fromEntries(Object.entries(SCALARS).map(([field, valueAt]) => [field, valueAt(i)])),
    text: `Quick fox ${i % 4}`,
    brief: `note ${i % 2}`,
    family: i % 4 ? { name: "answer", parent: `d${i - (i % 4)}` } : "question",
    parts: [0, 1].slice(i % 3).map((part) => ({ name: `p${part}`, bits: [{ size: i }] })),
    inferred: { tags: ["x", "y", "z"].slice(i % 4), numbers: [i, i + 1], sparse: i % 5 ? undefined : i / 2 },
  };
}

export const SOURCE_MODES = ["synthetic", "stored"];

export async function createIndex(engine, mode) {
  const index = await engine.createIndex(mode, {
    mappings: { properties, _source: { mode } },
    settings: { refresh_interval: "30s" },
  });
  const documents = Array.from({ length: 48 }, (_, i) => documentAt(i));
  for (const segment of [documents.slice(0, 30), documents.slice(28)]) {
    await index.add(segment);
    await index.refresh();
  }
  await index.delete(["d1", "d47"]);
  await index.refresh();
  return index;
}
