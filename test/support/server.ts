import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";

export const MAIN = join(import.meta.dirname, "../../dist/src/cli/main.js");

/** Starts `termwise serve` on a free port of the loopback address. */
export async function startServer(...args: string[]) {
  const child = spawn(process.execPath, [MAIN, "serve", "--port", "0", "--threads", "2", ...args], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  const [line] = await Promise.race([
    once(child.stdout, "data"),
    exited.then(([code]) => Promise.reject(new Error(`exit code ${code}`))),
  ]);
  const stop = (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  return { url: String(line).trim().split(" ").at(-1) as string, pid: child.pid, stop };
}
