import type { Aggregation } from "../aggregations/definition.js";
import { type Hit, HitPage } from "../aggregations/hits/hit-page.js";
import { innerHitsOf, pagePlan, unnamed } from "../aggregations/hits/inner-hits.js";
import { type HitLists, positionOf } from "../collect/hits/hit-specs.js";
import type { MetricResult } from "../collect/results.js";
import type { DocSet } from "../scan/workspace.js";
import { ROOT_SPACE } from "../segment/chunk.js";
import type { Execution } from "./execution.js";
import type { Request } from "./request.js";
import type { SearchResources } from "./search-resources.js";

/** The first documents of a set, which takes no scan. */
function firstOf(execution: Execution, { bits, counts }: DocSet, limit: number): HitLists {
  const words: bigint[] = [];
  for (const [index, { segment }] of execution.source.segments.entries()) {
    const count = Math.min(counts[index], limit - words.length);
    if (count === 0) continue;
    const { arena, maxDoc } = segment;
    const docs = execution.scratch(arena).alloc(count * 4);
    if (bits[index]) arena.kernels.listBits(bits[index], 0, maxDoc, true, 0, docs, count);
    else arena.kernels.sequence(docs, 0, count);
    for (const doc of arena.view(Uint32Array, docs, count)) words.push(positionOf(index, doc));
  }
  return { starts: Uint32Array.of(0, words.length), words: BigInt64Array.from(words), width: 1 };
}

/** A request's own hits, out of one set of documents. */
export class RequestHits {
  /** What has to be collected beside the request's aggregations. */
  readonly aggregations: Aggregation[] = [];
  private readonly resources: SearchResources;
  private readonly request: Request;
  private readonly docSet: number;
  private readonly page: HitPage;

  constructor(request: Request, resources: SearchResources, docSet: number) {
    const setting = { resources, space: ROOT_SPACE };
    const page = new HitPage(
      request,
      { ...setting, place: "", ordinals: (field) => resources.ordinals(field, {}) },
      "max_result_window",
    );
    page.addInnerHits = innerHitsOf(resources.hits.inner, setting);
    this.resources = resources;
    this.request = request;
    this.docSet = docSet;
    this.page = page;
    if (page.limit > 0 && page.sorters.length > 0)
      this.aggregations.push(unnamed({ place: "sort", parent: undefined, docSet }, () => pagePlan(page)));
  }

  async respond(execution: Execution): Promise<Hit> {
    const { page, resources, docSet } = this;
    const sorted = (this.aggregations[0]?.result as MetricResult | undefined)?.hits;
    const [hits] =
      page.limit === 0 ? [[]] : await page.hitsOf(sorted ?? firstOf(execution, resources.sets[docSet], page.limit));
    const tracked = this.request.track_total_hits ?? true;
    if (tracked === false || tracked === -1) return page.listing(hits);
    const count = resources.docCount(docSet);
    const total =
      tracked === true || count <= tracked ? { value: count, relation: "eq" } : { value: tracked, relation: "gte" };
    return { total, ...page.listing(hits) };
  }
}
