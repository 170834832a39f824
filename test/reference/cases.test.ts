import { describe, test } from "vitest";
import { expectCaseToHold, sharedCases } from "../support/shared-cases.js";
import { referenceSearch } from "./index.js";

describe.skipIf(sharedCases.length === 0)("the reference on the shared cases", () => {
  test.each(sharedCases)("$id", (sharedCase) => {
    const { mappings, segments, deletes = [], request } = sharedCase;
    const live = segments.flat().filter((doc) => !deletes.includes(doc._id as string));
    expectCaseToHold(sharedCase, referenceSearch(mappings, live, request));
  });
});
