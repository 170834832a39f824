// Made ./data, with the version of termwise that introduced format 1: node test/engine/format-1/make.js
// The fixture stands for indexes that users have. A change that cannot read it needs a new format, not a new fixture.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Engine } from "../../../dist/src/index.js";
import { createIndex, SOURCE_MODES } from "./content.js";

const dataDir = fileURLToPath(new URL("data", import.meta.url));
const engine = new Engine({ dataDir, threads: 0 });
for (const mode of SOURCE_MODES) await createIndex(engine, mode);
await engine.close();
rmSync(join(dataDir, "termwise.lock"));
