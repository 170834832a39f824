import { illegalArgument } from "../../errors.js";
import { nextDouble } from "../../mapping/numbers.js";
import type { Address } from "../../memory/kernels.js";
import type { Workspace } from "../../scan/workspace.js";
import type { QuantilesSpec } from "../specs.js";
import type { ValueGroup } from "./value-groups.js";

const SAMPLE = 512;

function rankOf(percent: number, count: number): number {
  return (percent / 100) * (count - 1);
}

/** The ascending ranks that answer a spec for so many values. Undefined if it has to see all of them. */
export function wantedRanks({ outputs, hdrDigits }: QuantilesSpec): ((count: number) => number[]) | undefined {
  if (hdrDigits !== undefined || outputs.some(({ of }) => of !== "percentile")) return undefined;
  return (count) =>
    outputs.flatMap(({ at }) => [Math.floor(rankOf(at, count)), Math.ceil(rankOf(at, count))]).sort((a, b) => a - b);
}

/** Order statistics of one bucket's values, which it reorders. Each is found by quickselect, without a full sort. */
export class OrderStatistics {
  private readonly space: Workspace;
  private readonly values: Address;
  private readonly count: number;
  private readonly placeOf: ValueGroup["placeOf"];
  /** Ascending places with nothing greater before them than after them. Later searches start between two. */
  private readonly cuts: number[];
  private readonly found: Map<number, number> = new Map();

  constructor(space: Workspace, { values, length, count, placeOf }: ValueGroup) {
    this.placeOf = placeOf;
    this.space = space;
    this.values = values;
    this.count = count;
    this.cuts = [0, length];
  }

  answer({ outputs, hdrDigits }: QuantilesSpec): number[] {
    const highest = hdrDigits === undefined ? undefined : this.hdrCeiling(hdrDigits);
    return outputs.map(({ of, at }) => {
      if (of === "deviation") return this.medianDeviation();
      if (!highest) return of === "rank" ? this.percentRank(at) : this.percentile(at);
      if (of === "rank") return (this.neighbours(highest(at, "edge")).rank / this.count) * 100;
      const value = this.nth(Math.max(1, Math.min(this.count, Math.floor((at / 100) * this.count + 0.5))) - 1);
      return highest(value, at === 0 ? "bottom" : "top");
    });
  }

  private percentile(percent: number): number {
    const rank = rankOf(percent, this.count);
    const below = this.nth(Math.floor(rank));
    return rank % 1 === 0 ? below : below + (this.nth(Math.ceil(rank)) - below) * (rank % 1);
  }

  /** The inverse of `percentile`. */
  private percentRank(value: number): number {
    const { rank, below, above } = this.neighbours(value);
    if (rank === 0 || rank === this.count) return rank === 0 ? 0 : 100;
    return ((rank - 1 + (value - below) / (above - below)) / (this.count - 1)) * 100;
  }

  private medianDeviation(): number {
    const { space, count } = this;
    const median = this.percentile(50);
    return space.temporarily(count * 8, (copy) => {
      space.kernels.copyBytes(copy, this.values, count * 8);
      space.kernels.deviations(copy, count, median);
      return new OrderStatistics(space, { values: copy, length: count, count, placeOf: this.placeOf }).percentile(50);
    });
  }

  /**
   * An HDR histogram splits each power of two into equal steps, and answers with the top of a value's step, less its
   * finest unit, which is a step at the smallest value above 0. With 3 digits and a least value of 1, 51 is 51.0302734375.
   */
  private hdrCeiling(digits: number): (value: number, end: "bottom" | "top" | "edge") => number {
    if (this.nth(0) < 0)
      throw illegalArgument(`hdr takes no negative value, and got ${this.nth(0)}; leave hdr out for exact percentiles`);
    const steps = 2 ** Math.ceil(Math.log2(2 * 10 ** digits)) / 2;
    const stepAt = (value: number): number => 2 ** Math.floor(Math.log2(value)) / steps;
    const unit = stepAt(this.neighbours(0).above);
    return (value, end) => {
      if (value <= 0 || unit === Infinity) return value;
      const step = Math.max(unit, stepAt(value));
      const bottom = Math.floor(value / step) * step;
      // A rank counts all that falls in the step, up to the last double before the next one.
      return end === "edge" ? nextDouble(bottom + step, -1) : bottom + (end === "top" ? step - unit : 0);
    };
  }

  private neighbours(value: number): { rank: number; below: number; above: number } {
    const { space } = this;
    return space.temporarily(16, (out) => {
      const rank = space.kernels.rankValue(this.values, this.count, value, out);
      return { rank, below: space.arena.f64[out >>> 3], above: space.arena.f64[(out >>> 3) + 1] };
    });
  }

  /** A value a little past the wanted one, by a sample, so that one cut leaves it near the end of the smaller side. */
  private pivotNear(place: number, low: number, high: number): number {
    const { f64 } = this.space.arena;
    const step = (high - low) / SAMPLE;
    const sample = Float64Array.from(
      { length: SAMPLE },
      (_, i) => f64[(this.values >>> 3) + low + Math.floor(i * step)],
    ).sort();
    const rank = (place - low) / step;
    return sample[
      Math.floor(rank + (rank < SAMPLE / 2 ? 1 : -1) * (1 + Math.sqrt(Math.min(rank, SAMPLE - rank)) * 1.5))
    ];
  }

  private nth(rank: number): number {
    const place = this.placeOf(rank);
    const { space, values, cuts } = this;
    const { kernels } = space;
    for (let known = this.found.get(place); ; ) {
      if (known !== undefined) {
        this.found.set(place, known);
        return known;
      }
      space.checkCancelled();
      const next = cuts.findIndex((cut) => cut > place);
      const [low, high] = [cuts[next - 1], cuts[next]];
      const pivot = high - low > SAMPLE * 16 ? this.pivotNear(place, low, high) : kernels.pivotValue(values, low, high);
      let cut = kernels.partitionValues(values, low, high, pivot, false);
      if (cut === low) {
        // The pivot is the least value, so its copies come first.
        cut = kernels.partitionValues(values, low, high, pivot, true);
        if (place < cut) known = pivot;
      }
      if (cut < high) cuts.splice(next, 0, cut);
    }
  }
}
