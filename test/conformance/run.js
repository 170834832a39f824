// Plays a folder of YAML REST tests against a server that it starts: npm run conformance -- DIR
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { KNOWN_FAILURES } from "./known-failures.js";
import { Player } from "./player.js";
import { applies, parseSuite } from "./suite.js";

const [folder, only = ""] = process.argv.slice(2);
if (!folder) {
  console.error("usage: npm run conformance -- DIR [PART-OF-A-NAME]");
  process.exit(64);
}

const main = join(import.meta.dirname, "../../dist/src/cli/main.js");
const server = spawn(process.execPath, [main, "serve", "--port", "0"], { stdio: ["ignore", "pipe", "inherit"] });
process.on("exit", () => server.kill());
const url = String(await once(server.stdout, "data"))
  .trim()
  .split(" ")
  .at(-1);

const tallies = new Map();
let surprises = 0;

for (const file of readdirSync(folder, { recursive: true })
  .filter((name) => name.endsWith(".yml"))
  .sort()) {
  const { setup, teardown, tests } = parseSuite(readFileSync(join(folder, file), "utf8"));
  const group = file.includes("/") ? file.split("/")[0] : ".";
  const tally = tallies.get(group) ?? { apply: 0, pass: 0 };
  tallies.set(group, tally);
  for (const [title, steps] of tests) {
    const name = `${file}: ${title}`;
    if (!name.includes(only) || !applies([...setup, ...steps])) continue;
    const failure = await new Player(url).play([...setup, ...steps], teardown);
    const isKnown = Object.values(KNOWN_FAILURES).some((names) => names.includes(name));
    tally.apply++;
    if (failure === undefined) tally.pass++;
    if ((failure !== undefined) === isKnown) continue;
    surprises++;
    console.log(isKnown ? `PASSES, though listed as failing: ${name}` : `FAIL ${name}\n     ${failure}`);
  }
}

for (const [group, { apply, pass }] of tallies) console.log(`${group}: ${pass} of the ${apply} tests that apply pass`);
process.exit(surprises === 0 && tallies.size > 0 ? 0 : 1);
