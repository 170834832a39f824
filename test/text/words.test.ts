import fc from "fast-check";
import { expect, test } from "vitest";
import { splitWords } from "../../src/text/words.js";
import { textOf } from "./reference.js";

test.each([
  ["", []],
  ["Three QUICK red-pandas, don't stop.", ["three", "quick", "red", "pandas", "don't", "stop"]],
  ["3.14 1,000 a.b a.1 a,b a..b 10.0.0.1:80", ["3.14", "1,000", "a.b", "a", "1", "a", "b", "a", "b", "10.0.0.1", "80"]],
  ["snake_case __ _x1 key:value", ["snake_case", "_x1", "key:value"]],
  ["GET /api/v2?id=7 me@example.org", ["get", "api", "v2", "id", "7", "me", "example.org"]],
  ["東京のタワーabc 𠮷 한국어", ["東", "京", "の", "タワー", "abc", "𠮷", "한국어"]],
  ["Cafe\u0301 \u0301 İzmir ΟΔΟΣ οδος", ["cafe\u0301", "izmir", "οδοσ", "οδοσ"]],
  ["ok👍🏽😀 👩\u200d💻 \ud800", ["ok", "👍🏽", "😀", "👩\u200d💻"]],
])("%j", (text, words) => {
  expect(splitWords(text)).toEqual(words);
});

test("agrees with Intl.Segmenter on alphabetic scripts", () => {
  const segmenter = new Intl.Segmenter("en", { granularity: "word" });
  const property = fc.property(textOf([..."aBéЖ𐐀1٣_.',;’ -/\u0301"], 12), (text) => {
    const segments = Array.from(segmenter.segment(text.toLowerCase()), ({ segment }) => segment);
    expect(splitWords(text)).toEqual(segments.filter((segment) => /[\p{L}\p{N}]/u.test(segment)));
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test("each word splits into itself", () => {
  const property = fc.property(fc.string({ unit: fc.oneof(fc.string({ unit: "binary" }), fc.string()) }), (text) => {
    for (const word of splitWords(text)) expect(splitWords(word)).toEqual([word]);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
