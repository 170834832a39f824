import { spawnSync } from "node:child_process";
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { countsAfter, readRound, writeRound } from "./children/rounds.js";
import { filesOf, newEngine, newFolder, refusal, startChild, usedBytes } from "./helpers.js";

async function stored(rounds: number) {
  const dataDir = newFolder();
  const engine = newEngine({ dataDir });
  const index = await engine.createIndex("rounds", { settings: { "merge.policy.segments_per_tier": 3 + rounds } });
  for (let round = 0; round < rounds; round++) {
    await writeRound(index, round);
    await index.commit();
  }
  await engine.close();
  return dataDir;
}

const canRun = (command: string, ...args: string[]) => spawnSync(command, args).status === 0;

test.each([0, 2])(
  "after kill -9 at any moment the index opens at its last commit, with %i threads",
  async (threads) => {
    const dataDir = await stored(0);
    for (let kill = 0; kill < Number(process.env.TERMWISE_KILLS ?? 5); kill++) {
      const writer = startChild("writer", [dataDir, String(threads)]);
      await writer.spoke;
      await sleep(Math.random() * 150);
      expect(await writer.kill()).toBe("SIGKILL");

      const engine = newEngine({ dataDir });
      const index = await engine.openIndex("rounds");
      const { round, counts } = await readRound(index);
      // The commit under way may have landed without being acknowledged.
      expect([0, 1]).toContain(round - (writer.lines.at(-1) as number));
      expect(counts).toEqual(countsAfter(round));
      const named = index.core.publisher.head.flatMap(({ live }) => (live ? ["segment", "live"] : ["segment"]));
      expect(filesOf(dataDir, "rounds")).toHaveLength(named.length + 1);
      const names = await engine.listIndexes();
      for (const name of names) await engine.openIndex(name);
      expect(readdirSync(join(dataDir, "indexes")).sort()).toEqual(names);
      await engine.close();
    }
  },
);

describe("a commit that the disk refuses", () => {
  async function fill(ending: string, prefix: (dataDir: string) => string[]) {
    const dataDir = newFolder();
    const filler = startChild("filler", [dataDir, ending], prefix(dataDir));
    expect(await filler.ended).toBe(0);
    const { failure, seen, closing, reopened } = filler.lines[0] as Record<string, Record<string, never>>;
    expect(failure).toMatchObject({ type: "io_exception", after: failure.before });
    expect(failure.message).toContain(join(dataDir, "indexes", "rounds"));
    expect(failure.round).toBeGreaterThan(0);
    expect(seen.counts).toEqual(countsAfter(failure.round));
    return { failure, closing, reopened };
  }

  const hasMounts = canRun("unshare", "-rm", "mount", "-t", "tmpfs", "tmpfs", "/mnt");
  const onSmallDisk = (dataDir: string) => [
    ...["unshare", "-rm", "sh", "-c", 'mount -t tmpfs -o size=2m tmpfs "$0" && exec "$@"', dataDir],
  ];

  test.skipIf(process.platform === "win32")("leaves the commit before, when a write fails", async () => {
    const { failure, closing, reopened } = await fill("keep", () => ["sh", "-c", 'ulimit -f 400; exec "$@"', "sh"]);
    expect(failure.message).toContain("EFBIG");
    expect(closing).toBe("io_exception");
    expect(reopened.counts).toEqual(countsAfter(failure.round - 1));
  });

  test.skipIf(!hasMounts)("leaves the commit before, when the disk is full", async () => {
    const { failure, closing, reopened } = await fill("keep", onSmallDisk);
    expect(failure.message).toContain("ENOSPC");
    expect(closing).toBe("io_exception");
    expect(reopened.counts).toEqual(countsAfter(failure.round - 1));
  });

  test.skipIf(!hasMounts)("succeeds once there is space again", async () => {
    const { failure, closing, reopened } = await fill("free", onSmallDisk);
    expect(closing).toBeUndefined();
    expect(reopened.counts).toEqual(countsAfter(failure.round));
  });
});

describe("a damaged file", () => {
  const changed = (bytes: Buffer, at: number, mask: number) => bytes.map((byte, i) => (i === at ? byte ^ mask : byte));

  test.each([
    ["truncated", (bytes: Buffer) => bytes.subarray(0, -9), "corrupt_index_exception"],
    ["checksum", (bytes: Buffer) => changed(bytes, 40, 1), "corrupt_index_exception"],
    ["format 2", (bytes: Buffer) => changed(bytes, 8, 3), "index_format_too_new_exception"],
  ])("is named by another process: %s", async (fault, damage, type) => {
    const dataDir = await stored(2);
    const path = join(dataDir, "indexes", "rounds", filesOf(dataDir, "rounds")[0]);
    writeFileSync(path, damage(readFileSync(path)));
    const opener = startChild("opener", [dataDir]);
    expect(await opener.ended).toBe(0);
    expect(opener.lines).toEqual([{ type, message: expect.stringContaining(path) }]);
    expect(opener.lines[0]).toMatchObject({ message: expect.stringContaining(fault) });
  });

  test("of any kind never opens, frees what was read, and costs no other file", async () => {
    const dataDir = await stored(2);
    const engine = newEngine({ dataDir });
    const other = await engine.createIndex("other");
    const files = filesOf(dataDir, "rounds");
    expect(files).toEqual(["1.segment", "2.live", "3.segment", "commit"]);
    for (const file of files) {
      const path = join(dataDir, "indexes", "rounds", file);
      const bytes = readFileSync(path);
      const places = [...bytes.keys()].filter((at) => at < 25 || at % 211 === 0 || at >= bytes.length - 2);
      const damages = [
        ...places.flatMap((at) => [changed(bytes, at, 1 << (at % 8)), bytes.subarray(0, at)]),
        ...[Buffer.concat([bytes, bytes]), Buffer.alloc(bytes.length)],
      ].map((damaged) => () => writeFileSync(path, damaged));
      for (const sibling of files.filter((each) => each !== file))
        damages.push(() => copyFileSync(join(path, "..", sibling), path));
      for (const damage of [...damages, () => rmSync(path)]) {
        damage();
        const { type, message } = await refusal(engine.openIndex("rounds"));
        expect(["corrupt_index_exception", "index_format_too_new_exception"]).toContain(type);
        expect(message).toContain(path);
      }
      writeFileSync(path, bytes);
    }
    expect(await usedBytes(other)).toBe(0);
    expect((await readRound(await engine.openIndex("rounds"))).counts).toEqual(countsAfter(1));
  });
});

describe("the lock", () => {
  const locked = { type: "lock_obtain_failed_exception" };

  test("keeps others out while its process lives, even stopped, and not a moment longer", async () => {
    const dataDir = await stored(1);
    const holder = startChild("opener", [dataDir, "stay"]);
    await holder.spoke;
    if (process.platform !== "win32") holder.child.kill("SIGSTOP");
    const engine = newEngine({ dataDir });
    expect(await refusal(engine.openIndex("rounds"))).toMatchObject(locked);
    expect(await refusal(engine.deleteIndex("rounds"))).toMatchObject(locked);
    await holder.kill();
    expect((await readRound(await engine.openIndex("rounds"))).round).toBe(0);
  });

  test("goes to exactly one of several engines, and to the next on close", async () => {
    const dataDir = newFolder();
    const engines = [1, 2, 3, 4].map(() => newEngine({ dataDir }));
    const outcomes = await Promise.all(engines.map((engine) => engine.listIndexes().catch(({ type }) => type)));
    expect(outcomes.filter((outcome) => outcome === locked.type)).toHaveLength(3);
    await engines.splice(outcomes.findIndex(Array.isArray), 1)[0].close();
    expect(await engines[0].listIndexes()).toEqual([]);
  });

  test.each(
    [
      { where: "in another container", prefix: ["unshare", "-rnpf"] },
      { where: "that lacks the flock command", prefix: ["env", "PATH=/nowhere"] },
    ].filter(({ prefix: [command, ...args] }) => canRun(command, ...args, process.execPath, "-v")),
  )("keeps out a process $where", async ({ prefix }) => {
    const dataDir = await stored(1);
    const engine = newEngine({ dataDir });
    await engine.listIndexes();
    const second = startChild("opener", [dataDir], prefix);
    await second.ended;
    expect(second.lines).toMatchObject([locked]);
    await engine.close();
    const third = startChild("opener", [dataDir], prefix);
    await third.ended;
    expect(third.lines).toMatchObject([{ round: 0 }]);
  });
});

test.each(["unused", "busy"])("an idle engine lets the process exit, after being %s", async (state) => {
  const idler = startChild("idler", [newFolder(), state]);
  expect(await idler.ended).toBe(0);
  expect(idler.lines).toEqual(["done"]);
});
