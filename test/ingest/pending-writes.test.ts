import { expect, test, vi } from "vitest";
import { contentOf, fileOf, newIndex } from "./support.js";

test("a load that cannot seal the writes before it adds no field, and keeps no memory", async () => {
  const index = await newIndex();
  const { publisher, runtime, mappings } = index.core;
  await index.add([{ early: "yes" }]);
  const before = runtime.heap.placedBytes;
  vi.spyOn(publisher.buffer, "seal").mockImplementationOnce(() => {
    throw new Error("no memory");
  });
  await expect(index.load(fileOf("city,n\nOslo,1\n"))).rejects.toThrow("no memory");
  expect([mappings.leaf("city"), runtime.heap.placedBytes]).toEqual([undefined, before]);
  expect(await contentOf(index, ["early"])).toEqual({ early: { yes: 1 } });
});
