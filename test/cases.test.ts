import { describe, test } from "vitest";
import { expectCaseToHold, sharedCases } from "./support/shared-cases.js";
import { buildSubject } from "./support/subject.js";

describe.skipIf(sharedCases.length === 0).each([0, 2])("the shared cases on %i threads", (threads) => {
  test.each(sharedCases)("$id", async (sharedCase) => {
    const subject = await buildSubject(sharedCase, { threads, tuning: {} });
    try {
      expectCaseToHold(sharedCase, await subject.search(sharedCase.request));
    } finally {
      await subject.close();
    }
  });
});
