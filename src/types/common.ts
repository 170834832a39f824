/**
 * One of the named strings. Any other compiles too and is refused at run time, because TypeScript widens the strings
 * of a request that is held in a variable.
 */
export type Choice<Known extends string> = Known | (string & {});

/** Entries under the user's own names. In a list of such objects TypeScript gives each the others' names, as undefined. */
export interface Named<Value> {
  readonly [name: string]: Value | undefined;
}

export type OneOrMany<Value> = Value | readonly Value[];

/** A value of a field. A 64-bit integer past 2^53 goes in as a bigint or a string. */
export type FieldValue = string | number | bigint | boolean | Date;

/** Epoch milliseconds, a formatted date, or date math such as `now-1d/d`. */
export type DateValue = string | number | Date;

export type Direction = Choice<"asc" | "desc">;

/** Criteria by `_count`, `_key` or the path of a sub-aggregation. */
export type BucketOrder = OneOrMany<Named<Direction>>;

/** What `Options` holds under `Name`, with undefined where it may be left out. */
export type OptionOf<Options, Name extends string> = Options extends unknown
  ? Name extends keyof Options
    ? Options[Name]
    : undefined
  : never;

/** Picks by a boolean option. One that is only known at run time gives both. */
export type Switch<Flag, On, Off, Default = Off> = Flag extends true ? On : Flag extends false ? Off : Default;

/** Fields that a response has when a boolean option is on; optional if that is only known at run time. */
export type FieldsIf<Flag, Fields> = [Flag] extends [true] ? Fields : true extends Flag ? Partial<Fields> : unknown;

export type Counted<Sub> = { doc_count: number } & Sub;

/** Buckets as a list, or by name when `keyed` is on. */
export type Keyed<Options, Listed, ByName = Listed> = Switch<
  OptionOf<Options, "keyed">,
  { buckets: Record<string, ByName> },
  { buckets: Listed[] }
>;

/** Whether nothing is known of a type, as with the result of `JSON.parse`. */
export type IsUntyped<Type> = unknown extends Type ? true : false;

/** An intersection as one object, which is how editors and error messages then show it. */
export type Flat<Type> = { [Name in keyof Type]: Type[Name] } & {};
