// Commits ever larger rounds until the disk refuses one, and says what another engine then finds.
import { readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Engine } from "../../../dist/src/index.js";
import { readRound, say, writeRound } from "./rounds.js";

const [dataDir, ending] = process.argv.slice(2);
const ballast = join(dataDir, "ballast");
if (ending === "free") writeFileSync(ballast, Buffer.alloc(1_500_000));
const engine = new Engine({ dataDir, threads: 1 });
const index = await engine.createIndex("rounds");
const files = () => readdirSync(join(dataDir, "indexes", "rounds")).sort();

let failure;
for (let round = 0; !failure && round < 12; round++) {
  const before = files();
  await writeRound(index, round, 1000 * 2 ** round);
  failure = await index.commit().catch(({ type, message }) => ({ round, type, message, before, after: files() }));
}
const seen = await readRound(index);
if (ending === "free") rmSync(ballast);
const closing = await engine.close().catch(({ type }) => type);
const reopened = await readRound(await new Engine({ dataDir, threads: 0 }).openIndex("rounds"));
say({ failure, seen, closing, reopened });
