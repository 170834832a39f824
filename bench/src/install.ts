// Installs the benchmark's own packages. It runs before they exist, so it imports none of them.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

const root = new URL("..", import.meta.url);
const inRoot = (path: string): URL => new URL(path, root);

function install(packages = ""): boolean {
  const command = `npm install ${packages} --no-save --ignore-scripts --no-audit --no-fund --loglevel=error`;
  return spawnSync(command, { cwd: root, shell: true, stdio: ["ignore", "ignore", "inherit"] }).status === 0;
}

function optionalDependenciesOf(folder: string): [name: string, version: string][] {
  const manifest = inRoot(`${folder}/package.json`);
  return existsSync(manifest) ? Object.entries(JSON.parse(readFileSync(manifest, "utf8")).optionalDependencies) : [];
}

/**
 * npm skips a peer's binary that the lock file lacks, or that asks for a newer Node, unless it is named.
 * Polars' binaries ask for Node 22 and work on Node 20.
 */
function installSkippedBinaries(): void {
  const skipped = optionalDependenciesOf(".")
    .flatMap(([peer]) => optionalDependenciesOf(`node_modules/${peer}`))
    .filter(([name]) => name.includes(`${process.platform}-${process.arch}`) && !name.endsWith("-musl"))
    .filter(([name]) => !existsSync(inRoot(`node_modules/${name}`)))
    .map(([name, version]) => `${name}@${version}`)
    .join(" ");
  if (skipped && !install(skipped)) console.error(`Could not install ${skipped}.`);
}

const stamp = inRoot("node_modules/.installed-lock");
const lockHash = createHash("sha256")
  .update(readFileSync(inRoot("package-lock.json")))
  .digest("hex");

if (!existsSync(stamp) || readFileSync(stamp, "utf8") !== lockHash) {
  console.error("Installing DuckDB, ClickHouse and Polars into bench/node_modules…");
  if (!install()) {
    console.error("Could not install the benchmark's packages.");
    process.exit(1);
  }
  installSkippedBinaries();
  writeFileSync(stamp, lockHash);
}
