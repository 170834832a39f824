import { writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { DATA_SETS, fill } from "./corpus.js";
import { httpTarget } from "./http-target.js";
import { mixOf } from "./mix.js";
import { type LoadOptions, parseLoadOptions } from "./options.js";
import { memoryRanges, printReport } from "./report.js";
import { runLoad } from "./run.js";
import { embeddedTarget } from "./target.js";

async function main(options: LoadOptions): Promise<void> {
  const { data, threads, memoryLimit, dataDir, rate, clients, warmup, duration, json } = options;
  const mix = mixOf(options);
  const machine = { cpu: cpus()[0]?.model.trim(), cores: availableParallelism(), node: process.version };
  const target = options.url ? httpTarget(options.url) : await embeddedTarget({ threads, memoryLimit, dataDir });
  try {
    console.log(`${machine.cpu}, ${machine.cores} cores, node ${machine.node}`);
    console.error(`Loading ${data}…`);
    const corpus = await fill(target, options);
    console.log(
      `${rate ? `${rate} searches a second` : `${clients} clients`}, for ${duration} s after ${warmup} s of warm-up`,
    );
    const result = await runLoad(target, { corpus, mix, options });
    printReport(result);
    const results = { date: new Date(), machine, options, memoryRanges: memoryRanges(result), ...result };
    if (json) writeFileSync(json, `${JSON.stringify(results, null, 2)}\n`);
    const { wrong, failed, lostRewrites } = result.checks;
    if (wrong > 0 || failed > 0 || lostRewrites !== 0) process.exitCode = 1;
  } finally {
    await target.close();
  }
}

await main(parseLoadOptions(DATA_SETS.map(({ name }) => name))).catch((error: Error) => {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
});
