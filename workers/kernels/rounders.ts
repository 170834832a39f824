// How a double is split over two 64-bit words. See src/collect/metrics/fixed-point.ts.
// The high word is value + coarse, and the low one value + (coarse + fine - high), of which no step rounds.

/** Adding this to a double rounds it to a multiple of `unit << lowBits`, and leaves their number in its low bits. */
export function coarseRounder(unit: f64, lowBits: u32): f64 {
  return unit * f64(u64(1) << lowBits) * 6755399441055744;
}

/** The same for what is left, in multiples of `unit`. Its bits are an odd multiple of 2^`countBit`, so a sum of them counts. */
export function fineRounder(unit: f64, countBit: u32): f64 {
  return unit * f64((u64(1) << 52) + (u64(1) << countBit));
}
