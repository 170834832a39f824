import fc from "fast-check";

export type Json = Record<string, unknown>;
export type Arbitrary<T = Json> = fc.Arbitrary<T>;

export const pick = <const T>(values: readonly T[]): Arbitrary<T> => fc.constantFrom(...values);

export const between = (min: number, max: number): Arbitrary<number> => fc.integer({ min, max });

export const several = <T>(item: Arbitrary<T>, minLength: number, maxLength: number): Arbitrary<T[]> =>
  fc.array(item, { minLength, maxLength });

/** One of the choices. A failure shrinks towards the first. */
export const either = <T>(...choices: Arbitrary<T>[]): Arbitrary<T> => fc.oneof({ withCrossShrink: true }, ...choices);

/** A value, or at odds of `against` to 1 nothing. A failure shrinks towards nothing. */
export function sometimes<T>(arbitrary: Arbitrary<T>, against = 3): Arbitrary<T | undefined> {
  const nothing = { arbitrary: fc.constant(undefined), weight: against };
  return fc.oneof({ withCrossShrink: true }, nothing, { arbitrary, weight: 1 });
}

/** An object of generated and constant entries, without those that are undefined. */
export function options(model: Json): Arbitrary {
  const names = Object.keys(model);
  const parts = Object.values(model).map((part) => (part instanceof fc.Arbitrary ? part : fc.constant(part)));
  return fc
    .tuple(...parts)
    .map((values) =>
      Object.fromEntries(values.flatMap((value, at) => (value === undefined ? [] : [[names[at], value]]))),
    );
}

/** `{ type: { ...model } }`, the shape of queries and aggregations. */
export const typed = (type: string, model: Json): Arbitrary => options({ [type]: options(model) });

export const merged = (...parts: Arbitrary<Json | undefined>[]): Arbitrary =>
  fc.tuple(...parts).map((objects) => Object.assign({}, ...objects));

/** Generates for one of the items. */
export const forOneOf = <Item, T>(items: Item[], generate: (item: Item) => Arbitrary<T>): Arbitrary<T> =>
  either(...items.map(generate));
