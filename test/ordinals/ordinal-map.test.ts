import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { OrdinalMap } from "../../src/ordinals/index.js";

const sorted = (terms: string[]) => [...new Set(terms)].sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));

describe("OrdinalMap", () => {
  test("stores global minus segment ordinal", () => {
    const map = OrdinalMap.build([
      ["bar", "foo"],
      ["cat", "dog"],
    ]);
    expect([map.deltas(0), map.deltas(1)]).toEqual([
      [0, 2],
      [1, 1],
    ]);
    expect([0, 1, 2, 3].map((ord) => [map.firstSegment(ord), map.firstSegmentOrd(ord)])).toEqual([
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ]);
  });

  test("deltas that are all zero take no space", () => {
    const terms = sorted(Array.from({ length: 1000 }, (_, i) => `t${i}`));
    expect(OrdinalMap.build([terms, terms, terms.slice(0, 10)]).byteLength).toBe(0);
  });

  test("orders by UTF-8 bytes, not by UTF-16 units", () => {
    const map = OrdinalMap.build([["🌲"], ["Ａ"]]);
    expect([map.globalOrd(0, 0), map.globalOrd(1, 0)]).toEqual([1, 0]);
  });

  test("agrees with sorting all terms, and names the largest segment with each", () => {
    const term = fc.string({ unit: fc.constantFrom("a", "b", "\0", "é", "🌲", "a long shared start"), maxLength: 6 });
    const agrees = (lists: string[][]) => {
      const segments = lists.map(sorted);
      const all = sorted(segments.flat());
      const map = OrdinalMap.build(segments);
      expect(map.valueCount).toBe(all.length);
      for (const [segment, terms] of segments.entries()) {
        expect(terms.map((_, ord) => all[map.globalOrd(segment, ord)])).toEqual(terms);
        expect(all.map((_, ord) => map.segmentOrd(segment, ord))).toEqual(all.map((each) => terms.indexOf(each)));
      }
      const largest = (each) =>
        Math.max(...segments.filter((terms) => terms.includes(each)).map((terms) => terms.length));
      expect(all.map((_, ord) => segments[map.firstSegment(ord)].length)).toEqual(all.map(largest));
      expect(all.map((_, ord) => segments[map.firstSegment(ord)][map.firstSegmentOrd(ord)])).toEqual(all);
    };
    fc.assert(fc.property(fc.array(fc.array(term, { maxLength: 200, size: "max" }), { maxLength: 6 }), agrees), {
      seed: 1,
      numRuns: 50,
    });
  });

  test("refuses terms out of order", () => {
    expect(() => OrdinalMap.build([["a"], ["b", "b"]])).toThrow(
      'segment 1: term 1, "b", is not after the one before it',
    );
  });
});
