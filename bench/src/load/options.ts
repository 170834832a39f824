import { resolve } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";

export interface LoadOptions {
  /** The name of a data set, or the path of a file. */
  data: string;
  clients: number;
  rate?: number;
  duration: number;
  warmup: number;
  mix?: string;
  requests?: string;
  writes: number;
  refresh: string;
  threads?: number;
  memoryLimit?: string;
  dataDir?: string;
  scale: number;
  json?: string;
  url?: URL;
}

/** npm runs a script in the package's folder, and names the caller's in INIT_CWD. */
export function callersPath(path: string): string {
  return resolve(process.env.INIT_CWD ?? ".", path);
}

function numberThat(wanted: string, test: (value: number) => boolean): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? NaN : Number(text);
    if (!Number.isFinite(value) || !test(value)) throw new InvalidArgumentError(`Give ${wanted}.`);
    return value;
  };
}

const positive = numberThat("a number above 0", (value) => value > 0);
const notNegative = numberThat("a number from 0 up", (value) => value >= 0);
const whole = (least: number): ((text: string) => number) =>
  numberThat(`a whole number from ${least} up`, (value) => Number.isInteger(value) && value >= least);

function loopbackUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === "http:" && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)) return url;
  throw new InvalidArgumentError("Give a loopback address, such as http://127.0.0.1:9200.");
}

export function parseLoadOptions(dataSets: string[]): LoadOptions {
  const command = new Command("npm run load --")
    .description("Searches an index from many clients while rewriting it, and checks every answer.")
    .argument("[data]", `a file, or one of ${dataSets.join(", ")}`, "tags")
    .option("--clients <n>", "clients, each of which waits for its answer and asks again", whole(1), 32)
    .addOption(
      new Option("--rate <n>", "searches a second, which arrive at random however many are waiting")
        .argParser(positive)
        .conflicts("clients"),
    )
    .option("--duration <s>", "seconds to measure", positive, 30)
    .option("--warmup <s>", "seconds of the same load before that", notNegative, 10)
    .option("--mix <list>", "requests by name, each with an optional weight, as in tags-1:3,tags-4 (default: all)")
    .option("--requests <file>", "a JSON object of search bodies by name, in place of the data set's", callersPath)
    .option("--writes <n>", "documents to rewrite a second", notNegative, 1000)
    .option("--refresh <interval>", 'the refresh_interval, or "search" to refresh before each search', "1s")
    .option("--threads <n>", "worker threads (default: the machine's parallelism)", whole(0))
    .option("--memory-limit <size>", "the engine's memoryLimit, such as 2gb")
    .option("--data-dir <folder>", "store the index there while the run lasts, and commit each write", callersPath)
    .addOption(
      new Option("--url <url>", "load a termwise server on this machine instead")
        .argParser(loopbackUrl)
        .conflicts(["threads", "memoryLimit", "dataDir"]),
    )
    .option("--scale <x>", "multiplies the documents of generated data", positive, 1)
    .option("--json <file>", "also write the results to a file", callersPath)
    .parse();
  return { ...command.opts<Omit<LoadOptions, "data">>(), data: command.processedArgs[0] };
}
