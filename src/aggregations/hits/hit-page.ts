import * as v from "valibot";
import { type HitLists, type HitsSpec, placesOf } from "../../collect/hits/hit-specs.js";
import { takeHitsFrom } from "../../collect/results.js";
import { at, illegalArgument } from "../../errors.js";
import type { Fetch, Fetched } from "../../hits/fetch.js";
import { type FetchOptions, fetchOptions, planFetch } from "../../hits/fetch-options.js";
import type { Shown } from "../../hits/shown-values.js";
import { MAX_LONG } from "../../mapping/field.js";
import { flag, inside, integer, type Scalar } from "../../schema.js";
import { type HitsContext, parseSort, type Sorter } from "./sort.js";

export type Hit = Record<string, unknown>;

/** Adds `inner_hits` to the hits at some places. */
export type AddInnerHits = (hits: Hit[], places: Uint32Array) => Promise<void>;

/** The options of a request, `top_hits` and `inner_hits` alike. */
export const pageOptions = {
  ...fetchOptions,
  size: v.optional(integer(0)),
  from: v.optional(integer(0)),
  sort: v.optional(v.unknown()),
  track_scores: v.optional(flag),
  seq_no_primary_term: v.optional(flag),
};

interface PageOptions extends FetchOptions {
  size?: number;
  from?: number;
  sort?: unknown;
  track_scores?: boolean;
  seq_no_primary_term?: boolean;
  search_after?: (Scalar | null)[];
}

const WINDOWS = {
  max_result_window: { size: 10, most: 10_000, advice: "page with search_after, or raise it" },
  max_inner_result_window: { size: 3, most: 100, advice: "ask for fewer, or raise it" },
};

type WindowSetting = keyof typeof WINDOWS;

export function checkWindow(hits: number, setting: WindowSetting, { resources, place }: HitsContext): void {
  const most = resources.hits.settings[setting] ?? WINDOWS[setting].most;
  if (hits <= most) return;
  throw illegalArgument(
    `${inside(place, "size")}: reaching hit ${hits} passes the index's ${setting} of ${most}; ${WINDOWS[setting].advice}`,
  );
}

/** A hit's `sort` values. */
export function sortValues(sorters: readonly Sorter[], { words, width }: HitLists, hit: number): (Shown | null)[] {
  return sorters.map(({ descending, show }, i) => show(descending ? ~words[hit * width + i] : words[hit * width + i]));
}

/** A page of sorted hits for each of some buckets: what to collect, and how to show it. */
export class HitPage {
  /** How many hits a bucket needs, with those that `from` skips. */
  readonly limit: number;
  readonly sorters: Sorter[];
  addInnerHits: AddInnerHits | undefined;
  private readonly given: PageOptions;
  private readonly context: HitsContext;
  private readonly fetch: Fetch;
  private readonly after: (() => bigint)[] | undefined;

  constructor(given: PageOptions, context: HitsContext, window: WindowSetting) {
    const { resources, space, place } = context;
    const { size = WINDOWS[window].size, from = 0 } = given;
    checkWindow(from + size, window, context);
    this.given = given;
    this.context = context;
    this.limit = size === 0 ? 0 : from + size;
    this.sorters = parseSort(given.sort, context);
    this.fetch = planFetch(given, { mappings: resources.mappings, space, place, exact: resources.hits.exact });
    this.after = given.search_after && this.parseAfter(given.search_after);
  }

  spec(): HitsSpec {
    const { sorters, limit } = this;
    const criteria = this.after?.map((key, i) => (sorters[i].descending ? ~key() : key()));
    const sort = sorters.map(({ key }) => key());
    this.context.resources.hits.expect(sort[0]);
    return { kind: "hits", sort, limit, after: criteria && BigInt64Array.from([...criteria, MAX_LONG]), measures: [] };
  }

  /** The hits of each bucket. */
  async hitsOf(collected: HitLists): Promise<Hit[][]> {
    const { resources, space } = this.context;
    const lists = takeHitsFrom(collected, this.given.from ?? 0);
    const places = placesOf(lists);
    const firsts = this.given.seq_no_primary_term ? resources.hits.firstDocs(space) : undefined;
    const hits = await resources.hits.fetch(this.fetch, places, (fetched, i) =>
      this.hit(fetched, {
        index: resources.hits.indexes[places[i * 2]],
        position: firsts && firsts[places[i * 2]] + places[i * 2 + 1],
        sort: sortValues(this.sorters, lists, i),
      }),
    );
    if (hits.length > 0) await this.addInnerHits?.(hits, places);
    return Array.from(lists.starts.subarray(1), (end, parent) => hits.slice(lists.starts[parent], end));
  }

  /** The `max_score` and `hits` of a response. */
  listing(hits: Hit[]): { max_score: number | null; hits: Hit[] } {
    return { max_score: hits.length > 0 ? this.score : null, hits };
  }

  private get score(): number | null {
    return this.sorters.length === 0 || this.given.track_scores ? 1 : null;
  }

  private hit(
    { id, nested, source, fields }: Fetched,
    { index, position, sort }: { index: string; position?: number; sort: unknown[] },
  ): Hit {
    const hit: Hit = { _index: index, _id: id };
    if (nested) hit._nested = nested;
    if (position !== undefined) Object.assign(hit, { _seq_no: position, _primary_term: 1 });
    hit._score = this.score;
    if (source) hit._source = source;
    if (fields) hit.fields = fields;
    if (sort.length > 0) hit.sort = sort;
    return hit;
  }

  private parseAfter(values: readonly (Scalar | null)[]): (() => bigint)[] {
    const { sorters } = this;
    if (this.given.from) throw illegalArgument("search_after: from must be 0");
    if (sorters.length === 0) throw illegalArgument("search_after: it needs a sort");
    if (values.length !== sorters.length)
      throw illegalArgument(`search_after: it has ${values.length} values, and sort has ${sorters.length} criteria`);
    return values.map((value, i) => at(inside("search_after", i), () => sorters[i].keyOf(value)));
  }
}
