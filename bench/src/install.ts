// Installs the benchmark's own packages. It runs before they exist, so it imports none of them.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const root = new URL("..", import.meta.url);
const inRoot = (path: string): URL => new URL(path, root);

function npm(args: string): boolean {
  const command = `npm ${args} --ignore-scripts --no-audit --no-fund --loglevel=error`;
  return spawnSync(command, { cwd: root, shell: true, stdio: ["ignore", "ignore", "inherit"] }).status === 0;
}

/** Polars' binaries ask for Node 22, so npm skips them on Node 20 unless they are named. They work there. */
function installPolarsBinary(): void {
  const suffixes: Record<string, string> = { linux: "-gnu", win32: "-msvc" };
  const name = `nodejs-polars-${process.platform}-${process.arch}${suffixes[process.platform] ?? ""}`;
  if (existsSync(inRoot(`node_modules/${name}`))) return;
  const { optionalDependencies } = JSON.parse(readFileSync(inRoot("package.json"), "utf8"));
  if (!npm(`install --no-save ${name}@${optionalDependencies["nodejs-polars"]}`)) {
    console.error(`Could not install ${name}.`);
  }
}

const stamp = inRoot("node_modules/.installed-lock");
const lockHash = createHash("sha256")
  .update(readFileSync(inRoot("package-lock.json")))
  .digest("hex");

if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== lockHash) {
  console.error("Installing DuckDB, ClickHouse and Polars into bench/node_modules…");
  if (!npm("ci")) {
    console.error("Could not install the benchmark's packages.");
    process.exit(1);
  }
  installPolarsBinary();
  writeFileSync(stamp, lockHash);
}
