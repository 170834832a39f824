import { GAP } from "../../collect/by-parent/group-keys.js";
import { topCounts } from "../../collect/by-parent/top-counts.js";
import type { BucketRows } from "../../collect/results.js";
import type { BucketsSpec } from "../../collect/specs.js";
import { longestRun, sumAll } from "../../memory/arrays.js";
import type { Address } from "../../memory/kernels.js";
import type { Scratch } from "../../memory/scratch.js";
import type { DocSet, Work } from "../../scan/workspace.js";
import type { StoredMap } from "../../segment/global-ordinals.js";
import type { Survey } from "../survey.js";

/** The terms of some documents, in global ordinals: document d has terms[starts[d] .. starts[d + 1]]. */
interface Terms {
  starts: Address;
  terms: Address;
}

/** A few documents of any segments, with the terms that have been read of them. */
interface Extract {
  scratch: Scratch;
  survey: Survey;
  places: Address;
  count: number;
  /** The most keys that a level may have. */
  maxKeys: number;
  columns: Map<StoredMap, Terms | undefined>;
}

type Setting = Pick<Extract, "scratch" | "survey" | "maxKeys">;

function columnTable({ scratch, survey }: Setting, { column: name, parts }: StoredMap): Address {
  const column = survey.column(name);
  column.table ??= Uint32Array.from(
    survey.segments.flatMap(({ columns }, index) => {
      const { values = 0, width = 0, starts = 0, dictionary } = columns.get(name) ?? {};
      const { deltas, size } = parts[index];
      return [values, width, starts, deltas, size, dictionary?.counts ?? 0, dictionary?.countWidth ?? 0];
    }),
  );
  return scratch.copy(column.table);
}

function readTerms(extract: Extract, map: StoredMap): Terms | undefined {
  const { scratch, places, count, maxKeys } = extract;
  const [table, starts] = [columnTable(extract, map), scratch.alloc((count + 1) * 4)];
  const total = scratch.kernels.countPlaceTerms(table, places, count, starts);
  if (total > maxKeys) return undefined;
  const terms = scratch.alloc(total * 4);
  scratch.kernels.readPlaceTerms(table, places, count, starts, terms);
  return { starts, terms };
}

/** Where each bucket's rows start, and where the last one's end. */
function startsOf(scratch: Scratch, { counts }: BucketRows): Address {
  const starts = scratch.copy(counts);
  scratch.kernels.runStarts(starts, counts.length + 1);
  return starts;
}

/**
 * A few documents, grouped by the bucket that they are in. Their terms are copied out of the segments once, so a level
 * of `terms` below them is a few kernel calls, however many segments there are.
 */
export class FewRows {
  private readonly extract: Extract;
  private readonly rows: Address;
  private readonly starts: Address;
  private readonly parents: number;

  private constructor(extract: Extract, rows: Address, starts: Address, parents: number) {
    this.extract = extract;
    this.rows = rows;
    this.starts = starts;
    this.parents = parents;
  }

  /** The documents of a set, all in one bucket. */
  static ofSet(setting: Setting, { bits, counts }: DocSet): FewRows {
    const { scratch } = setting;
    const count = sumAll(counts);
    const places = scratch.alloc(count * 8);
    scratch.kernels.placesOfSet(
      scratch.copy(bits),
      scratch.copy(counts),
      bits.length,
      scratch.alloc(count * 4),
      places,
    );
    return FewRows.of(setting, { places, count }, scratch.copy(Uint32Array.of(0, count)), 1);
  }

  /** The documents of a set in each of some buckets, whose keys are the global ordinals of `map`. */
  static ofBuckets(
    setting: Setting,
    { bits, counts }: DocSet,
    { map, postings, buckets }: { map: StoredMap; postings: Uint32Array; buckets: BucketRows },
  ): FewRows {
    const { scratch } = setting;
    const [keys] = buckets.keys;
    const count = sumAll(buckets.counts);
    const places = scratch.alloc(count * 8);
    scratch.kernels.placesOfTerms(
      columnTable(setting, map),
      scratch.copy(postings),
      scratch.copy(bits),
      scratch.copy(counts),
      bits.length,
      scratch.copy(keys),
      keys.length,
      scratch.alloc(keys.length * 4),
      startsOf(scratch, buckets),
      places,
    );
    return FewRows.of(setting, { places, count }, startsOf(scratch, buckets), keys.length);
  }

  private static of(
    { scratch, survey, maxKeys }: Setting,
    { places, count }: Pick<Extract, "places" | "count">,
    starts: Address,
    parents: number,
  ): FewRows {
    const rows = scratch.alloc(count * 4);
    scratch.kernels.sequence(rows, 0, count);
    return new FewRows({ scratch, survey, maxKeys, places, count, columns: new Map() }, rows, starts, parents);
  }

  /** Each bucket's most frequent terms. Undefined if they have too many. */
  count(map: StoredMap, spec: Pick<BucketsSpec, "selection" | "children">, work: Work): BucketRows | undefined {
    const { extract, rows, starts, parents } = this;
    const { scratch, columns, maxKeys } = extract;
    const { kernels, arena } = scratch;
    if (!columns.has(map)) columns.set(map, readTerms(extract, map));
    const terms = columns.get(map);
    if (!terms) return undefined;
    const keyStarts = arena.view(Uint32Array, scratch.alloc((parents + 1) * 4), parents + 1);
    const longest = kernels.countRowKeys(rows, starts, parents, terms.starts, GAP, keyStarts.byteOffset);
    if (keyStarts[parents] - parents * GAP > maxKeys) return undefined;
    const keys = scratch.alloc(keyStarts[parents] * 4);
    kernels.listRowKeys(rows, starts, parents, terms.starts, terms.terms, keyStarts.byteOffset, keys);
    work.documents += arena.u32[(starts >>> 2) + parents];
    return topCounts({ scratch, work, checkCancelled: () => {} }, spec, { keys, starts: keyStarts, longest });
  }

  /** The documents in each of the buckets that `count` gave. */
  into(map: StoredMap, buckets: BucketRows): FewRows {
    const { extract } = this;
    const { scratch } = extract;
    const { starts, terms } = extract.columns.get(map) as Terms;
    const rows = scratch.alloc(sumAll(buckets.counts) * 4);
    scratch.kernels.routeRows(
      this.rows,
      this.starts,
      this.parents,
      starts,
      terms,
      scratch.copy(buckets.starts),
      scratch.copy(buckets.keys[0]),
      scratch.filled(longestRun(buckets.starts) * 32),
      startsOf(scratch, buckets),
      rows,
    );
    return new FewRows(extract, rows, startsOf(scratch, buckets), buckets.counts.length);
  }
}
