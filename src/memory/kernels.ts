import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { instantiate } from "#kernels";

/** The functions of workers/kernels, bound to one arena. */
export type Kernels = Awaited<ReturnType<typeof instantiate>>;

/** A byte offset in an arena. 0 stands for "absent". */
export type Address = number;

/** The id of a row that belongs to no bucket. */
export const NONE = 0xffffffff;

let compiled: WebAssembly.Module | undefined;

export function kernelsFor(memory: WebAssembly.Memory): Kernels {
  compiled ??= new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve("#kernels")));
  return new WebAssembly.Instance(compiled, { env: { memory } }).exports as Kernels;
}

/** The 64-bit words that hold `bits` bits. */
export function wordsFor(bits: number): number {
  return Math.ceil(bits / 64);
}
