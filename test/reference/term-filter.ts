import { addressBytes } from "./addresses.js";
import { isInteger, parseNumber } from "./field-types.js";
import { regexpPattern } from "./patterns.js";
import type { Source } from "./source.js";
import { type Input, identity, Refusal, type Value } from "./values.js";

export interface TermFilter {
  include?: string | Input[] | { partition: number; num_partitions: number };
  exclude?: string | Input[];
}

const rotate = (bits: number, by: number): number => (bits << by) | (bits >>> (32 - by));

/** MurmurHash3, x86, 32 bits. */
export function murmur3(bytes: Buffer, seed: number): number {
  let hash = seed;
  for (let at = 0; at < bytes.length; at += 4) {
    const length = Math.min(4, bytes.length - at);
    hash ^= Math.imul(rotate(Math.imul(bytes.readUIntLE(at, length), 0xcc9e2d51), 15), 0x1b873593);
    if (length === 4) hash = (Math.imul(rotate(hash, 13), 5) + 0xe6546b64) | 0;
  }
  hash ^= bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

function mix64(value: bigint): bigint {
  let bits = BigInt.asUintN(64, value);
  bits = BigInt.asUintN(64, (bits ^ (bits >> 32n)) * 0x4cd6944c5cc20b6dn);
  bits = BigInt.asUintN(64, (bits ^ (bits >> 29n)) * 0xfc12c5b19d3259e9n);
  return BigInt.asIntN(64, bits ^ (bits >> 32n));
}

function hashOf(source: Source, value: Value): bigint {
  if (typeof value === "string") return BigInt(murmur3(Buffer.from(value), 31));
  if (typeof value === "bigint") {
    return source.field.type === "ip" ? BigInt(murmur3(addressBytes(value), 31)) : mix64(value);
  }
  const [bits] = new BigInt64Array(Float64Array.of(value).buffer);
  return mix64(bits < 0n ? bits ^ (2n ** 63n - 1n) : bits);
}

function memberOf(source: Source, terms: string | Input[]): (value: Value) => boolean {
  if (typeof terms === "string") {
    if (source.field.type !== "keyword") throw new Refusal("a regular expression needs a keyword field");
    const pattern = regexpPattern(terms);
    return (value) => pattern.test(value as string);
  }
  const parse = (input: Input): Value => {
    if (!isInteger(source.field)) return source.parse(input);
    const value = parseNumber(input);
    return typeof value === "number" ? BigInt(Math.floor(value)) : value;
  };
  const members = new Set(terms.map(parse).map(identity));
  return (value) => members.has(identity(value));
}

export function acceptorOf(source: Source, { include, exclude }: TermFilter): (value: Value) => boolean {
  if (typeof include === "object" && !Array.isArray(include)) {
    const count = BigInt(include.num_partitions);
    return (value) => ((hashOf(source, value) % count) + count) % count === BigInt(include.partition);
  }
  const numeric = source.field.type !== "keyword" && source.field.type !== "ip";
  const everything = include === undefined || (numeric && Array.isArray(include) && include.length === 0);
  const included = everything ? () => true : memberOf(source, include);
  const excluded = memberOf(source, exclude ?? []);
  return (value) => included(value) && !excluded(value);
}
