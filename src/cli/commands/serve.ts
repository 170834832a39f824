import { readFileSync, rmSync, writeFileSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { type Command, Option } from "commander";
import { Engine } from "../../engine/engine.js";
import { quote } from "../../errors.js";
import { EXIT, Failure } from "../exit.js";
import { addEngineOptions, count, repeated } from "../options.js";
import { engineOptions, type SourceOptions } from "../source.js";

interface Options extends SourceOptions {
  port: number;
  host: string;
  data?: string;
  pidfile?: string;
  apiKey?: string;
  basicAuth?: string;
  allowHost?: string[];
  insecure?: boolean;
}

const EXAMPLES = `
Examples:
  termwise serve --data ./data
  TERMWISE_API_KEY=secret termwise serve --host 0.0.0.0`;

async function checkOptions({ host, port, apiKey, basicAuth, insecure }: Options): Promise<void> {
  if (port > 65535) throw new Failure(EXIT.usage, "--port takes a number up to 65535");
  if (apiKey === "") throw new Failure(EXIT.usage, "the API key is empty");
  if (basicAuth !== undefined && !/^[^:]+:./.test(basicAuth))
    throw new Failure(EXIT.usage, "--basic-auth takes user:password");
  const { isLoopback } = await import("../../server/guards.js");
  if (isLoopback(host) || insecure || (apiKey ?? basicAuth) !== undefined) return;
  throw new Failure(
    EXIT.usage,
    `other machines can reach ${quote(host)}; give --api-key or --basic-auth, or waive them with --insecure`,
  );
}

function writePid(path: string): void {
  const text = `${process.pid}\n`;
  try {
    writeFileSync(path, text);
  } catch (error) {
    throw new Failure(
      EXIT.cannotCreate,
      `cannot write the pidfile ${quote(path)} (${(error as NodeJS.ErrnoException).code})`,
    );
  }
  process.once("exit", () => {
    try {
      // A successor may have taken the file over.
      if (readFileSync(path, "utf8") === text) rmSync(path);
    } catch {}
  });
}

async function serve(options: Options): Promise<void> {
  await checkOptions(options);
  const { host, port, data, pidfile } = options;
  const [{ Cluster }, { createServer }] = await Promise.all([
    import("../../server/cluster.js"),
    import("../../server/server.js"),
  ]);
  const stopped = new Promise((resolve) => process.once("SIGTERM", resolve).once("SIGINT", resolve));
  const engine = new Engine(engineOptions(options));
  try {
    const server = createServer(await Cluster.open(engine, data), { ...options, allowedHosts: options.allowHost });
    await server.listen({ host, port }).catch(({ code }: NodeJS.ErrnoException) => {
      throw new Failure(
        code === "EACCES" ? EXIT.noPermission : EXIT.unavailable,
        `cannot listen on ${quote(host)}, port ${port} (${code})`,
      );
    });
    try {
      if (pidfile !== undefined) writePid(pidfile);
      process.stdout.write(
        `Listening on http://${host.includes(":") ? `[${host}]` : host}:${(server.server.address() as AddressInfo).port}\n`,
      );
      await stopped;
    } finally {
      await server.close();
    }
  } finally {
    await engine.close();
  }
}

export function addServe(program: Command): void {
  const command = program
    .command("serve")
    .description("answer Elasticsearch's HTTP API")
    .option("--port <n>", "the port, or 0 for any free one", count, 9200)
    .option("--host <address>", "the address to bind to", "127.0.0.1")
    .option("--data <dir>", "keep the indexes in this folder (default: in memory)")
    .option("--pidfile <file>", "write the process id here while the server runs")
    .addOption(new Option("--api-key <key>", "require this API key").env("TERMWISE_API_KEY"))
    .addOption(new Option("--basic-auth <user:password>", "require these credentials").env("TERMWISE_BASIC_AUTH"))
    .option("--allow-host <name>", "a further name that clients reach the server by", repeated)
    .option("--insecure", "bind to an address that others can reach, without credentials")
    .addHelpText("after", EXAMPLES);
  addEngineOptions(command).action(serve);
}
