import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plus } from "pure-rand/generator/xoroshiro128plus";
import type { Column } from "./data-set.js";

/** Uniform in [0, 1). */
export type Random = () => number;

/** Draws a term's number below `cardinality`. */
export type Distribution = (random: Random, cardinality: number) => number;

export const uniform: Distribution = (random, cardinality) => Math.floor(random() * cardinality);
export const skewed: Distribution = (random, cardinality) => Math.floor(cardinality ** random());

export function seeded(seed: number): Random {
  const generator = xoroshiro128plus(seed);
  generator.jump();
  return () => uniformFloat64(generator);
}

/** Eleven characters that look random and rise with `code`: each code has its own slice of the first six. */
export function termOf(code: number, cardinality: number): string {
  const slice = Math.floor(36 ** 6 / cardinality);
  const noise = scramble(code + 1);
  const head = (code * slice + (noise % slice)).toString(36);
  const tail = (scramble(noise) % 36 ** 5).toString(36);
  return head.padStart(6, "0") + tail.padStart(5, "0");
}

function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x45d9f3b);
  const twice = Math.imul(once ^ (once >>> 16), 0x45d9f3b);
  return (twice ^ (twice >>> 16)) >>> 0;
}

const LARGE_PRIME = 2_654_435_761;

/** A permutation, so that the frequent terms of a skewed field are not neighbours in the dictionary. */
function codeOf(termNumber: number, cardinality: number): number {
  return (termNumber * (LARGE_PRIME % cardinality)) % cardinality;
}

function termsOf(cardinality: number): string[] {
  return Array.from({ length: cardinality }, (_, code) => termOf(code, cardinality));
}

export function numbers(values: Column["values"], valueAt: (doc: number) => number): Column {
  for (let doc = 0; doc < values.length; doc++) values[doc] = valueAt(doc);
  return { values };
}

export function keywords(docs: number, cardinality: number, termNumberAt: (doc: number) => number): Column {
  const Codes = cardinality <= 2 ** 8 ? Uint8Array : cardinality <= 2 ** 16 ? Uint16Array : Int32Array;
  const { values } = numbers(new Codes(docs), (doc) => codeOf(termNumberAt(doc), cardinality));
  return { values, terms: termsOf(cardinality) };
}

interface KeywordLists {
  docs: number;
  cardinality: number;
  maxPerDoc: number;
  distribution: Distribution;
}

/** A term drawn twice for one document is kept once, as an index would keep it. */
export function keywordLists(random: Random, { docs, cardinality, maxPerDoc, distribution }: KeywordLists): Column {
  const values = new Int32Array(docs * maxPerDoc);
  const offsets = new Int32Array(docs + 1);
  const lastDoc = new Int32Array(cardinality).fill(-1);
  let length = 0;
  for (let doc = 0; doc < docs; doc++) {
    for (let draws = uniform(random, maxPerDoc + 1); draws > 0; draws--) {
      const code = codeOf(distribution(random, cardinality), cardinality);
      if (lastDoc[code] !== doc) values[length++] = code;
      lastDoc[code] = doc;
    }
    offsets[doc + 1] = length;
  }
  return { values: values.slice(0, length), offsets, terms: termsOf(cardinality) };
}
