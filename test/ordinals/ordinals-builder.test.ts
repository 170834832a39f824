import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { OrdinalsBuilder } from "../../src/ordinals/index.js";

function filled(docs, overheadRatio?) {
  const builder = new OrdinalsBuilder(docs.length, overheadRatio);
  const terms = [...new Set(docs.flat())].sort((a: number, b: number) => a - b);
  builder.buildFromTerms(
    terms.map((term) => [term, docs.flatMap((values, doc) => (values.includes(term) ? [doc] : []))]),
  );
  return { builder, ords: docs.map((values) => terms.flatMap((term, ord) => (values.includes(term) ? [ord] : []))) };
}

describe("OrdinalsBuilder", () => {
  test("counts documents and pairs", () => {
    const builder = new OrdinalsBuilder(4);
    expect(builder.currentOrdinal()).toBe(-1);
    expect(builder.nextOrdinal()).toBe(0);
    builder.addDoc(0).addDoc(2).addDoc(2);
    expect(builder.nextOrdinal()).toBe(1);
    builder.addDoc(2).addDoc(3);
    expect(builder).toMatchObject({
      maxDoc: 4,
      valueCount: 2,
      totalNumOrds: 4,
      numDocsWithValue: 3,
      numSingleValuedDocs: 2,
      numMultiValuedDocs: 1,
    });
    expect([...builder.firstOrdinals()]).toEqual([1, 0, 1, 2]);
    expect([...builder.docsWithValue()]).toEqual([0b1101]);
    expect(builder.docOrds(2)).toEqual([0, 1]);
  });

  test("has no set of documents when all have a value", () => {
    expect(filled([[1], [2, 3]]).builder.docsWithValue()).toBeNull();
  });

  test("every form reads back what went in", () => {
    const documents = fc.oneof(
      ...[1, 6].map((maxLength) => fc.array(fc.array(fc.nat(400), { maxLength }), { maxLength: 200, size: "max" })),
    );
    const readsBack = (docs, ratio, forceMultiValued) => {
      const { builder, ords } = filled(docs, ratio);
      expect(docs.map((_, doc) => builder.docOrds(doc))).toEqual(ords);
      const built = builder.build({ forceMultiValued });
      builder.close();
      expect(docs.map((_, doc) => built.docOrds(doc))).toEqual(ords);
      if (forceMultiValued) expect(built.multiValued).toBe(true);
    };
    fc.assert(fc.property(documents, fc.constantFrom(0, 0.25, 7, Infinity), fc.boolean(), readsBack), {
      seed: 1,
      numRuns: 60,
    });
  });

  test("picks the smaller form", () => {
    const full = filled(Array.from({ length: 2000 }, (_, doc) => [doc % 300])).builder;
    expect(full.build().multiValued).toBe(false);
    expect(full.build().byteLength).toBeLessThan(full.build({ forceMultiValued: true }).byteLength);
    const sparse = filled(Array.from({ length: 20_000 }, (_, doc) => (doc % 64 === 0 ? [doc] : []))).builder.build();
    expect(sparse.multiValued).toBe(true);
    expect(sparse.byteLength).toBeLessThan((20_000 * 9) / 8);
  });

  test("the overhead ratio trades packed bits for whole bytes", () => {
    const docs = Array.from({ length: 1024 }, (_, doc) => [doc % 20]);
    expect([0, 0.5, 0.6].map((ratio) => filled(docs, ratio).builder.build().byteLength)).toEqual([640, 640, 1024]);
  });

  test("names a misuse", () => {
    const builder = new OrdinalsBuilder(2);
    expect(() => builder.addDoc(0)).toThrow("call nextOrdinal before addDoc");
    builder.nextOrdinal();
    expect(() => builder.addDoc(2)).toThrow("document 2 is not in [0, 2)");
    builder.close();
    expect(() => builder.build()).toThrow("closed");
    expect(() => new OrdinalsBuilder(-1)).toThrow("maxDoc -1");
  });
});
