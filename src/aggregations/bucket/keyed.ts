import { setOwn } from "../../schema.js";
import type { Bucket } from "../definition.js";

/** Buckets as an object by name. `take` gives a bucket's name, and what is left of it under that name. */
export function byName(buckets: readonly Bucket[], take: (bucket: Bucket) => [name: string, rest: Bucket]): Bucket {
  const named: Bucket = {};
  for (const bucket of buckets) setOwn(named, ...take(bucket));
  return named;
}

export function splitKey({ key, ...rest }: Bucket): [name: string, rest: Bucket] {
  return [String(key), rest];
}

/** The order of keywords. */
export function compareText(left: string, right: string): number {
  return Buffer.compare(Buffer.from(left), Buffer.from(right));
}
