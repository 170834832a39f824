// Look-up tables by byte, at the start of every arena. They end before 20 KiB, where its page table starts.

/** The places of a byte's set bits, in eight words. */
export const BIT_PLACES: usize = 64;
/** The shuffle that spreads packed amounts of one byte over the 16-bit lanes whose bit is set. */
export const SPREAD_BYTES: usize = BIT_PLACES + 256 * 32;
/** The same, for amounts of two bytes. */
export const SPREAD_HALVES: usize = SPREAD_BYTES + 256 * 16;

export function writeTables(): void {
  memory.fill(SPREAD_BYTES, 0x80, 2 * 256 * 16);
  for (let byte: u32 = 0; byte < 256; byte++) {
    for (let bit: u32 = 0, taken: u32 = 0; bit < 8; bit++) {
      if (((byte >> bit) & 1) === 0) continue;
      store<u32>(BIT_PLACES + byte * 32 + taken * 4, bit);
      store<u16>(SPREAD_HALVES + byte * 16 + bit * 2, u16(taken * 0x202 + 0x100));
      store<u8>(SPREAD_BYTES + byte * 16 + bit * 2, u8(taken++));
    }
  }
}
