import type { Command } from "commander";
import type { Aggregation, Query } from "../../types/index.js";
import { answer, type OutputOptions } from "../answer.js";
import { EXIT, Failure } from "../exit.js";
import { addOutputOptions, addSourceOptions, count, jsonOption, repeated } from "../options.js";
import { type SourceOptions, statOf, withIndex } from "../source.js";

const METRICS = {
  avg: ["avg", "the mean"],
  sum: ["sum", "the sum"],
  min: ["min", "the least value"],
  max: ["max", "the greatest value"],
  distinct: ["cardinality", "the number of distinct values"],
};

type MetricFlag = keyof typeof METRICS;
type Options = SourceOptions &
  OutputOptions &
  Partial<Record<MetricFlag, string[]>> & {
    size: number;
    where?: string;
    missing?: string;
    sort?: string;
    asc?: boolean;
  };

const DATA_FILE = /\.(csv|tsv|json|ndjson|jsonl|parquet|arrow|arrows|feather|gz)$/i;

const EXAMPLES = `
Examples:
  termwise terms flights.parquet origin destination --size 5 --avg delay
  termwise terms 2024.csv 2025.csv city --where 'price:>100 AND NOT state:CA' --sum price --sort sum`;

/** The first argument is a file and the last a field. Between them, files go on for as long as they exist or look like data. */
function split(args: readonly string[]): [files: string[], fields: string[]] {
  if (args.length < 2)
    throw new Failure(EXIT.usage, "terms needs a file and then a field; termwise fields FILE lists them");
  const isFile = (arg: string): boolean => arg === "-" || DATA_FILE.test(arg) || statOf(arg)?.isDirectory() === false;
  const first = args.findIndex((arg, i) => i > 0 && (i === args.length - 1 || !isFile(arg)));
  return [args.slice(0, first), args.slice(first)];
}

/** A field's name as that of an aggregation, which paths keep these characters for. */
function nameOf(field: string): string {
  return field
    .replaceAll("[", "(")
    .replace(/[\]>]/g, ")")
    .replace(/^(key|key_as_string|doc_count|_count|_key)$/, "$1 field");
}

function queryOf(where: string | undefined): Query | undefined {
  if (where === undefined) return undefined;
  return /^(\s*\{\s*"|@)/.test(where) && !/^@[^\s:]*:/.test(where)
    ? (jsonOption("--where", where) as Query)
    : { query_string: { query: where, default_operator: "and" } };
}

function aggregationsOf(fields: readonly string[], options: Options): Record<string, Aggregation> {
  const metrics = Object.entries(METRICS).flatMap(([flag, [type]]) =>
    (options[flag as MetricFlag] ?? []).map((field): [string, Aggregation] => [
      `${flag}(${nameOf(field)})`,
      { [type]: { field } },
    ]),
  );
  const { sort = "count", size, missing } = options;
  const path =
    sort === "count" || sort === "key"
      ? `_${sort}`
      : metrics.find(([name]) => name === sort || name.startsWith(`${sort}(`))?.[0];
  if (path === undefined)
    throw new Failure(
      EXIT.usage,
      `--sort takes one of ${["count", "key", ...metrics.map(([name]) => name)].join(", ")}`,
    );
  const order = { [path]: options.asc || sort === "key" ? "asc" : "desc" };
  const levels = ([field, ...rest]: readonly string[]): Record<string, Aggregation> =>
    field === undefined
      ? {}
      : {
          [nameOf(field)]: {
            terms: { field, size, order, missing },
            aggs: { ...Object.fromEntries(metrics), ...levels(rest) },
          },
        };
  return levels(fields);
}

export function addTerms(program: Command): void {
  const command = program
    .command("terms")
    .description("count the most common values, one level for each field")
    .usage("[options] <file...> <field...>")
    .argument("<file-then-field...>", "files, - for standard input, or a data folder; then the fields")
    .option("-n, --size <n>", "buckets at each level", count, 10)
    .option("-w, --where <query>", "only these documents: a query string, a JSON query, or @FILE")
    .option("--sort <by>", "count, key, or a metric such as avg (default: count)")
    .option("--asc", "put the least first")
    .option("--missing <value>", "count documents without a value under this one")
    .addHelpText("after", EXAMPLES)
    .optionsGroup("Metrics (each may be repeated):");
  for (const [flag, [, description]] of Object.entries(METRICS))
    command.option(`--${flag} <field>`, description, repeated);
  addSourceOptions(addOutputOptions(command)).action((args: string[], options: Options) => {
    const [files, fields] = split(args);
    const request = { size: 0, query: queryOf(options.where), aggs: aggregationsOf(fields, options) };
    return withIndex(files, options, (index, signal) => answer(index, request, { ...options, signal }));
  });
}
