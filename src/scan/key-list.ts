import type { Address } from "../memory/kernels.js";
import type { Workspace } from "./workspace.js";

/** About one key in this many that is not listed is searched for all the same. */
const HINTS_PER_KEY = 256;
const MAX_HINT_BITS = 23;

/** Makes a test that writes a bit for each 64-bit key that is among some ascending ones. */
export function keyListTest(
  { kernels, scratch }: Workspace,
  listed: BigInt64Array,
): (keys: Address, count: number, out: Address) => void {
  const list = scratch.copy(listed);
  const hintBits = Math.min(MAX_HINT_BITS, Math.ceil(Math.log2((listed.length + 1) * HINTS_PER_KEY)));
  const hints = scratch.filled(2 ** hintBits / 8);
  kernels.hintKeys(list, listed.length, hints, hintBits);
  return (keys, count, out) => kernels.listedBits(keys, count, list, listed.length, hints, hintBits, out);
}
