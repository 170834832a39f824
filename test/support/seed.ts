import fc from "fast-check";

function setting(name: string, fallback: number): number {
  const value = Number(process.env[name] || fallback);
  if (!Number.isSafeInteger(value)) throw new Error(`${name} must be an integer`);
  return value;
}

/** Decides the documents, the random layouts and the requests. */
export const SEED = setting("TERMWISE_SEED", 1);

/** Requests for each property in each layout. */
export const RUNS = setting("TERMWISE_RUNS", 20);

/** A seed of its own for each name, so that a test run alone sees what it sees in the suite. */
export function seedFor(name: string): number {
  return [...name].reduce((seed, character) => (Math.imul(seed, 31) + character.charCodeAt(0)) | 0, SEED);
}

export function sample<T>(arbitrary: fc.Arbitrary<T>, count: number, name: string): T[] {
  return fc.sample(arbitrary, { seed: seedFor(name), numRuns: count, unbiased: true });
}
