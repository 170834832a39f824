import fc from "fast-check";
import { afterAll, beforeAll, describe, test } from "vitest";
import { TermwiseError } from "../../src/index.js";
import { Refusal, referenceSearch } from "../reference/index.js";
import { firstDifference, type Precision } from "./difference.js";
import type { Dataset } from "./generators/documents.js";
import { type Layout, layoutsFor, splitIntoSegments } from "./layouts.js";
import { RUNS, SEED, seedFor } from "./seed.js";
import { buildSubject, type Subject } from "./subject.js";

interface Family {
  dataset: Dataset;
  /** Generators of requests, by the name of their test. */
  requests: Record<string, fc.Arbitrary<object>>;
  precision?: Precision;
  layouts?: Layout[];
  /** The share of TERMWISE_RUNS to run, for a costly family. */
  effort?: number;
}

async function expectAgreement(subject: Subject, request: object, family: Family): Promise<void> {
  let expected: object;
  try {
    expected = referenceSearch(family.dataset.mappings, subject.liveDocs, request);
  } catch (refusal) {
    if (!(refusal instanceof Refusal)) throw refusal;
    const outcome = await subject.search(request).catch((error: unknown) => error);
    if (outcome instanceof TermwiseError && outcome.status === 400) return;
    throw new Error(`the engine must refuse this: ${refusal.message}`, { cause: outcome });
  }
  const { hits, aggregations } = await subject.search(request);
  const actual = {
    hits: "size" in request && request.size === 0 ? { total: hits.total } : hits,
    ...(aggregations !== undefined && { aggregations }),
  };
  const difference = firstDifference(actual, expected, family.precision ?? "sums");
  if (difference) throw new Error(difference);
}

/** Leaves time to report the smallest request found so far, before the test itself times out. */
const SHRINK_MILLIS = 10_000;
const TIMEOUT_MILLIS = 60_000 + RUNS * 1000;

async function check(subject: Subject, family: Family, run: { name: string; layout: Layout }): Promise<void> {
  let failedAt: number | undefined;
  const property = fc.asyncProperty(family.requests[run.name], async (request) => {
    if (failedAt !== undefined && Date.now() - failedAt > SHRINK_MILLIS) return;
    await expectAgreement(subject, request, family).catch((error: unknown) => {
      failedAt ??= Date.now();
      throw error;
    });
  });
  const result = await fc.check(property, {
    seed: seedFor(`${run.name} ${run.layout.name}`),
    numRuns: Math.ceil(RUNS * (family.effort ?? 1)),
    unbiased: true,
  });
  if (!result.failed) return;
  const report = [
    `TERMWISE_SEED=${SEED} TERMWISE_RUNS=${RUNS}`,
    `layout:  ${JSON.stringify(run.layout)}`,
    `request: ${fc.stringify(result.counterexample?.[0])}`,
  ];
  throw new Error(report.join("\n"), { cause: result.errorInstance });
}

/** Declares tests that the engine answers as the reference does. Each layout's index is built once. */
export function describeAgreement(title: string, family: Family): void {
  const { mappings, docs } = family.dataset;
  for (const layout of family.layouts ?? layoutsFor(title)) {
    describe(`${title}, ${layout.name}`, () => {
      let subject: Subject;
      beforeAll(async () => {
        subject = await buildSubject({ mappings, segments: splitIntoSegments(docs, layout.shares) }, layout);
      }, TIMEOUT_MILLIS);
      afterAll(() => subject?.close());
      for (const name of Object.keys(family.requests)) {
        test(name, () => check(subject, family, { name, layout }), TIMEOUT_MILLIS);
      }
    });
  }
}
