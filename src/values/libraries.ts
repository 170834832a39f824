import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** Loads a package on first use, so that importing termwise and working with ISO dates in UTC never pay for it. */
function lazy<T>(name: string): () => T {
  let loaded: T | undefined;
  return (): T => {
    loaded ??= require(name) as T;
    return loaded;
  };
}

export const luxon = lazy<typeof import("luxon")>("luxon");
export const ipaddr = lazy<typeof import("ipaddr.js")>("ipaddr.js");
export const float16 = lazy<typeof import("@petamoriken/float16")>("@petamoriken/float16");
export const crypto = lazy<typeof import("node:crypto")>("node:crypto");
export const net = lazy<typeof import("node:net")>("node:net");
export const zlib = lazy<typeof import("node:zlib")>("node:zlib");
