import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

test.each(["true", "false"])("the type-level tests compile with noUncheckedIndexedAccess %s", (unchecked) => {
  const options = ["-p", here("."), "--noUncheckedIndexedAccess", unchecked];
  const tsc = spawnSync(process.execPath, [here("../../node_modules/typescript/bin/tsc"), ...options], {
    encoding: "utf8",
  });
  expect(tsc.stdout + tsc.stderr).toBe("");
  expect(tsc.status).toBe(0);
});
