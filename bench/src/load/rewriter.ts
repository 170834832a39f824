import { setTimeout as sleep } from "node:timers/promises";
import { documentsBetween } from "../data/documents.js";
import type { Corpus } from "./corpus.js";
import type { Target } from "./target.js";

/** How many times a document has been rewritten. Nothing else about it changes, so neither does any answer. */
const VERSION_FIELD = "load_version";

const BATCH_MILLIS = 100;

/** A prime above any corpus's size: stepping by it meets every document once, scattered over all the segments. */
const STRIDE = 2_147_483_647;

/** Rewrites documents at a steady rate. */
export class Rewriter {
  written: number = 0;
  private readonly target: Target;
  private readonly corpus: Corpus;
  private doc: number = 0;

  constructor(target: Target, corpus: Corpus) {
    this.target = target;
    this.corpus = corpus;
  }

  async run(perSecond: number, isOver: () => boolean): Promise<void> {
    const { size, documentAt } = this.corpus;
    const started = performance.now();
    const rewrite = (number: number): Record<string, unknown> => {
      this.doc = (this.doc + STRIDE) % size;
      return Object.assign(documentAt(this.doc), { [VERSION_FIELD]: Math.floor(number / size) + 1 });
    };
    while (size > 0 && perSecond > 0 && !isOver()) {
      const due = Math.floor(((performance.now() - started) / 1000) * perSecond);
      // A writer that falls behind catches up in steps, so that it still ends on time.
      const end = Math.min(due, this.written + Math.min(100_000, Math.ceil(perSecond)));
      if (end > this.written) await this.target.write(documentsBetween(rewrite, this.written, end));
      this.written = end;
      if (end === due) await sleep(BATCH_MILLIS);
    }
  }

  /** The number of acknowledged rewrites that the index does not show. */
  async lost(): Promise<number> {
    await this.target.refresh();
    const { aggregations } = await this.target.search({ size: 0, aggs: { all: { sum: { field: VERSION_FIELD } } } });
    return this.written - (aggregations as { all: { value: number } }).all.value;
  }
}
