import fc from "fast-check";
import { expect, test } from "vitest";
import { extendMap } from "../../src/ordinals/extend-map.js";
import { OrdinalMap } from "../../src/ordinals/ordinal-map.js";
import { asTerm, ListCursor } from "../../src/ordinals/terms.js";
import { seedFor } from "../support/seed.js";

const segment = fc
  .constantFrom(2, 20, 700)
  .chain((maxLength) => fc.uniqueArray(fc.nat(1500), { maxLength, size: "max" }))
  .map((numbers) => numbers.map(String).sort());

const cursorOver = (terms: string[]) => new ListCursor(terms.length, (ord) => asTerm(Buffer.from(terms[ord])));

test("a map that is extended again and again equals one that is built whole", () => {
  const change = fc.record({ at: fc.nat(5), departing: fc.nat(2), arriving: fc.array(segment, { maxLength: 3 }) });
  const property = fc.property(segment, fc.array(change, { maxLength: 6 }), (first, changes) => {
    let segments = [first];
    let map = OrdinalMap.build(segments);
    for (const { at, departing, arriving } of changes) {
      const next = segments.toSpliced(at, departing, ...arriving.map((terms) => [...terms]));
      if (next.length === 0) continue;
      map = extendMap(next.map(cursorOver), { map, places: next.map((terms) => segments.indexOf(terms)) });
      segments = next;
      const whole = OrdinalMap.build(segments);
      expect(segments.map((_, i) => map.deltas(i))).toEqual(segments.map((_, i) => whole.deltas(i)));
      const terms = Array.from(
        { length: map.valueCount },
        (_, ord) => segments[map.firstSegment(ord)][map.firstSegmentOrd(ord)],
      );
      expect(terms).toEqual([...new Set(segments.flat())].sort());
    }
  });
  fc.assert(property, { numRuns: 150, seed: seedFor("extend") });
});
