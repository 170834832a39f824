import { fromSortableKey } from "../../mapping/numbers.js";
import { sumOf } from "../../memory/arrays.js";
import { wordsFor } from "../../memory/kernels.js";
import { ordsInRange } from "../../query/column-matchers.js";
import {
  anyOf,
  type Filter,
  type NumberRange,
  type NumberSet,
  type TermRange,
  type TermsFilter,
} from "../../query/filter.js";
import { storedBounds, zoneVerdict } from "../../query/range-matcher.js";
import { ZONE_VALUES } from "../../segment/layout.js";
import { VALUES_PER_POSTING } from "../../segment/postings.js";
import { rangeIndexBytes } from "../../segment/range-index.js";
import { type Segment, storedValues } from "../../segment/segment.js";
import type { Execution } from "../execution.js";
import { derivedInAll, knownInAll } from "./derived.js";
import { postingsOf } from "./postings.js";

/** The main thread looks up this many terms, one in each segment, in about a millisecond. */
const MAX_SEEKS = 256;
/** And it clears about this many documents' bits, or sets a thousandth as many, in that time. */
const MAX_BITS = 2 ** 26;

/** A single term is compared in vectors, so one of its postings costs as much as this many values. */
const COMPARED_PER_POSTING = 24;

/** Looking more numbers than these up in a range index costs more than testing every value against the list. */
const MAX_INDEXED_KEYS = 128;

/** Whether a range has to read most of a segment's values, going by a few of its zones. */
function readsValues(range: NumberRange, segment: Segment): boolean {
  const column = segment.columns.get(range.column);
  const bounds = column && column.width >= 4 && storedBounds(range, column);
  if (!column || typeof bounds !== "object") return false;
  const verdictOf = zoneVerdict(segment.arena, column, bounds);
  const zones = storedValues(segment, column) / ZONE_VALUES;
  return [0.25, 0.5, 0.75].filter((share) => verdictOf(Math.floor(zones * share)) === undefined).length > 1;
}

/** Puts what is derived from the columns to use in a search's filters on its own documents. */
export class FilterShortcuts {
  private readonly execution: Execution;
  private seeks: number = 0;
  private bits: number = 0;

  constructor(execution: Execution) {
    this.execution = execution;
  }

  apply(filter: Filter): Filter {
    if (filter.kind === "numberRange") return this.indexed(filter);
    if (filter.kind === "numberSet") return this.eachIndexed(filter);
    if (filter.kind === "terms") return this.withPostings(filter);
    if (filter.kind === "termRange") return this.listed(filter);
    if (filter.kind !== "bool") return filter;
    const all = (clauses: Filter[]): Filter[] => clauses.map((clause) => this.apply(clause));
    return { ...filter, must: all(filter.must), mustNot: all(filter.mustNot), should: all(filter.should) };
  }

  private indexed(range: NumberRange): NumberRange {
    const { survey } = this.execution.source;
    const { deriveValues } = this.execution.runtime.tuning;
    const { stats } = survey.column(range.column);
    const known = knownInAll(this.execution, "rangeIndex", range.column);
    if (known) return { ...range, indexes: known };
    const read = sumOf(survey.segments, (segment) => (readsValues(range, segment) ? segment.maxDoc : 0));
    if (read * 2 <= stats.docCount || read < deriveValues * 4) return range;
    const indexes = derivedInAll(this.execution, {
      form: "rangeIndex",
      column: range.column,
      bytesOf: (segment, column) =>
        column.width >= 4 && column.valueCount * 8 >= deriveValues ? rangeIndexBytes(segment, column) : 0,
    });
    return { ...range, indexes };
  }

  /** A few rare numbers are each looked up in a range index. */
  private eachIndexed(set: NumberSet): Filter {
    const { column, keys, doubles } = set;
    if (keys.length > MAX_INDEXED_KEYS) return set;
    const values = Array.from(keys, (key) => (doubles ? fromSortableKey(key) : key));
    const { survey } = this.execution.source;
    const { valueCount, docCount } = survey.column(column).stats;
    const { deriveValues } = this.execution.runtime.tuning;
    const isRare = (): boolean => survey.distinctNumbers(column) >= keys.length * VALUES_PER_POSTING;
    if (deriveValues > 0 && (valueCount < deriveValues * 4 || valueCount > docCount || !isRare())) return set;
    const { indexes } = this.indexed({ kind: "numberRange", column, low: values[0], high: values[values.length - 1] });
    if (!indexes) return set;
    return anyOf(values.map((value) => ({ kind: "numberRange", column, low: value, high: value, indexes })));
  }

  /** Whether this many terms, if they are as frequent as most, have few enough documents for postings to pay. */
  private areFew(column: string, terms: number): boolean {
    const { survey } = this.execution.source;
    const { valueCount, termCount } = survey.column(column).stats;
    const { deriveValues } = this.execution.runtime.tuning;
    return (
      valueCount >= deriveValues * 4 &&
      termCount >= terms * survey.segments.length * (deriveValues && VALUES_PER_POSTING)
    );
  }

  private withPostings(filter: TermsFilter): Filter {
    const { column, test } = filter;
    if (test.kind !== "list" || !this.areFew(column, test.offsets.length - 1)) return filter;
    return { ...filter, postings: postingsOf(this.execution, column) };
  }

  /** A single term with few documents is read from postings. */
  private listed(range: TermRange): Filter {
    const { execution } = this;
    const { survey } = execution.source;
    const { segments } = survey;
    const { valueCount, docCount } = survey.column(range.column).stats;
    const isOneTerm = range.low && range.high?.length === range.low.length + 1;
    if (
      !isOneTerm ||
      !this.areFew(range.column, 1) ||
      this.seeks + segments.length > MAX_SEEKS ||
      this.bits + docCount > MAX_BITS
    )
      return range;
    this.seeks += segments.length;
    const found = segments.map((segment) => {
      const { first, count } = ordsInRange(segment, range);
      const dictionary = segment.columns.get(range.column)?.dictionary;
      if (count <= 0 || !dictionary) return { first, documents: 0 };
      const counts = segment.unsigned(dictionary.counts, dictionary.countWidth, dictionary.size);
      return { first, documents: count === 1 ? counts[first] : Infinity };
    });
    const total = sumOf(found, ({ documents }) => documents);
    const isFew = total <= MAX_BITS / 1024 && total * COMPARED_PER_POSTING <= valueCount;
    const postings = isFew ? postingsOf(execution, range.column) : undefined;
    if (!postings) return range;
    this.bits += docCount + total * 1024;
    const bits = Uint32Array.from(segments, ({ arena, columns, maxDoc }, index) => {
      const { first, documents } = found[index];
      const dictionary = columns.get(range.column)?.dictionary;
      const own = execution.scratch(arena).filled(wordsFor(maxDoc) * 8);
      if (documents === 0 || !dictionary) return own;
      const docs = arena.kernels.postingsOf(
        postings[index],
        dictionary.size,
        dictionary.counts,
        dictionary.countWidth,
        first,
      );
      arena.kernels.setBits(own, docs, documents);
      return own;
    });
    return { kind: "known", bits };
  }
}
