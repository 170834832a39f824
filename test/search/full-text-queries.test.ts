import { expect, test } from "vitest";
import { idsOf, indexMaker } from "../hits/setup.js";

const make = indexMaker();

test.each([
  [{ match: { "m^2": 5 } }, ["area"]],
  [{ match_phrase: { "m^2": 5 } }, ["area"]],
  [{ match: { "m*": 5 } }, ["starred"]],
  [{ match: { "*2": 5 } }, ["area"]],
  [{ query_string: { query: "m\\^2:5" } }, ["area"]],
  [{ query_string: { query: "5", fields: ["m^2"] } }, ["length"]],
  [{ multi_match: { query: 5, fields: ["m^2"] } }, ["length"]],
  [{ multi_match: { query: 5, fields: ["m*^2"] } }, ["area", "length", "starred"]],
])("a name is a pattern or has a boost only where the query allows one: %j", async (query, ids) => {
  const index = await make({}, [
    { _id: "area", "m^2": 5 },
    { _id: "length", m: 5 },
    { _id: "starred", "m*": 5 },
  ]);
  expect(await idsOf(index, { query })).toEqual(ids);
});

test.each([
  [{ query_string: { query: '"a b"~2' } }, "slop"],
  [{ query_string: { query: 'text:"a b"~2', lenient: true } }, "slop"],
  [{ simple_query_string: { query: '"a b"~2' } }, "slop"],
  [{ query_string: { query: "2024-01-01", time_zone: "Mars/Olympus" } }, "unknown time zone"],
  [{ query_string: { query: "/a{5}/", max_determinized_states: 3 } }, "more than 3 states"],
])("leniency does not hide a fault of the query itself: %j", async (query, cause) => {
  const index = await make({}, [{ text: "a x b", at: "2024-01-01" }]);
  await expect(idsOf(index, { query })).rejects.toThrow(cause);
});
