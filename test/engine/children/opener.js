// Says what an index holds, or why it does not open. It never closes its engine; with "stay" it lingers.
import { Engine } from "../../../dist/src/index.js";
import { readRound, say } from "./rounds.js";

const [dataDir, stay] = process.argv.slice(2);
const engine = new Engine({ dataDir, threads: 2 });
say(await engine.openIndex("rounds").then(readRound, ({ type, message }) => ({ type, message })));
if (stay) setTimeout(() => engine.listIndexes(), 30_000);
