// Leaves an engine open, with a refresh pending and a search that had a long timeout.
import { Engine } from "../../../dist/src/index.js";
import { say } from "./rounds.js";

const engine = new Engine({ threads: 2, dataDir: process.argv[2] });
const index = await engine.createIndex("idle", { settings: { refresh_interval: "1h" } });
if (process.argv[3] === "busy") {
  await index.add([{ k: "a" }]);
  await index.refresh();
  await index.search({ size: 0, timeout: "1h", aggs: { k: { terms: { field: "k" } } } });
  await index.add([{ k: "b" }]);
}
say("done");
