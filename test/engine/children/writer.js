// Commits round after round, says which are durable, and creates and deletes another index meanwhile.
import { Engine } from "../../../dist/src/index.js";
import { readRound, say, writeRound } from "./rounds.js";

const [dataDir, threads] = process.argv.slice(2);
const engine = new Engine({ dataDir, threads: Number(threads) });
const index = await engine.openIndex("rounds");
const deadline = Date.now() + 30_000;

async function churn() {
  while (Date.now() < deadline) {
    if ((await engine.listIndexes()).includes("passing")) await engine.deleteIndex("passing");
    await engine.createIndex("passing");
  }
}

churn();
for (let round = (await readRound(index)).round + 1; Date.now() < deadline; round++) {
  await writeRound(index, round);
  await index.commit();
  say(round);
}
