import { cpSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { Engine } from "../../src/index.js";
import { countsAfter, readRound, writeRound } from "./children/rounds.js";
import { counts, filesOf, merged, newEngine, newFolder, refusal, times, total } from "./helpers.js";

/** Called before each call that changes the disk. It may throw in its place. */
const disk = vi.hoisted(() => ({ before: (_call: string, _path: string) => {} }));

vi.mock("node:fs/promises", async (original) => {
  const fs = await original<typeof import("node:fs/promises")>();
  const watched =
    (name: string, call: (...args: never[]) => unknown, path?: string) =>
    async (...args: never[]) => {
      disk.before(name, path ?? args[0]);
      return call(...args);
    };
  const open = async (path: string, flags: string) => {
    const file = await fs.open(path, flags);
    const [writeFile, sync] = [file.writeFile.bind(file), file.sync.bind(file)];
    return Object.assign(file, { writeFile: watched("write", writeFile, path), sync: watched("sync", sync, path) });
  };
  return { ...fs, open: watched("open", open), rename: watched("rename", fs.rename), rm: watched("rm", fs.rm) };
});

async function watching<Value>(before: typeof disk.before, action: () => Promise<Value>) {
  disk.before = before;
  return action().finally(() => {
    disk.before = () => {};
  });
}

/** What a process would find if this one died now. */
async function asOfNow(dataDir: string, name: string) {
  const copy = newFolder();
  cpSync(dataDir, copy, { recursive: true });
  return newEngine({ dataDir: copy }).openIndex(name);
}

test.each([0, 2])("close commits documents, deletes, mappings and settings, with %i threads", async (threads) => {
  const dataDir = join(newFolder(), "not", "yet");
  const first = newEngine({ dataDir, threads });
  const mappings = { properties: { n: { type: "byte" } } } as const;
  const written = await first.createIndex("a", { mappings, settings: { refresh_interval: -1 } });
  await written.add(times(100, (i) => ({ _id: i, k: `k${i % 2}`, n: i })));
  await written.refresh();
  await written.delete([0, 2]);
  await written.add([{ _id: 1, k: "new" }]);
  await first.createIndex("empty");
  await first.close();

  const second = newEngine({ dataDir, threads });
  expect(await second.listIndexes()).toEqual(["a", "empty"]);
  const [index, again] = await Promise.all([second.openIndex("a"), second.openIndex("a")]);
  expect(again).toBe(index);
  expect(await counts(index, "k.keyword")).toEqual({ k0: 48, k1: 49, new: 1 });
  expect((await refusal(index.add([{ n: 1000 }]))).message).toContain("byte");
  await index.add([{ _id: 3, k: "new" }]);
  expect((await counts(index)).new).toBe(1);
  await index.refresh();
  expect(await counts(index)).toEqual({ k0: 48, k1: 48, new: 2 });
  expect(await total(await second.openIndex("empty"))).toBe(0);
});

test("a commit is durable, and shows nothing before a refresh, though merges follow it", async () => {
  const dataDir = newFolder();
  const settings = { refresh_interval: -1, "merge.policy.segments_per_tier": 2 } as const;
  const index = await newEngine({ dataDir }).createIndex("a", { settings });
  await index.add([{ _id: "old", k: "old" }]);
  await index.refresh();
  await index.delete("old");
  for (let i = 0; i < 6; i++) {
    await index.add([{ k: "new" }]);
    await index.commit();
  }
  await merged(index);
  await index.add([{ k: "uncommitted" }]);
  expect(index.core.publisher.head).toHaveLength(1);
  expect(await counts(index)).toEqual({ old: 1 });
  expect(await counts(await asOfNow(dataDir, "a"))).toEqual({ new: 6 });
  await index.refresh();
  expect(await counts(index)).toEqual({ new: 6, uncommitted: 1 });
});

test("without a refresh_interval, a search sees committed writes", async () => {
  const index = await newEngine({ dataDir: newFolder() }).createIndex("a");
  await index.add([{ k: "a" }]);
  await index.commit();
  expect(await counts(index)).toEqual({ a: 1 });
});

test("concurrent commits coalesce, and each covers the writes before it", async () => {
  const dataDir = newFolder();
  const index = await newEngine({ dataDir }).createIndex("a");
  let renames = 0;
  const write = (i: number) => index.add([{ k: `k${i}` }]).then(() => index.commit());
  const late: Promise<void>[] = [];
  const before = (call: string) => {
    if (call === "rename" && ++renames === 1) late.push(...times(50, (i) => write(50 + i)));
  };
  await watching(before, async () => {
    await Promise.all(times(50, write));
    await Promise.all(late);
  });
  expect(renames).toBeLessThanOrEqual(3);
  expect(await total(await asOfNow(dataDir, "a"))).toBe(100);
});

test("a commit syncs its files before the rename, and removes old ones only after syncing that", async () => {
  const dataDir = newFolder();
  const index = await newEngine({ dataDir }).createIndex("a");
  await index.add([{ _id: 1 }]);
  await index.commit();
  await index.add([{ _id: 1 }]);
  const calls: string[] = [];
  const note = (call: string, path: string) => calls.push(`${call} ${path.split(/[\\/]/).at(-1)}`);
  await watching(note, () => index.commit().then(() => index.commit()));
  expect(calls.filter((call) => !/^(open|write)/.test(call))).toEqual([
    ...["sync 2.segment", "sync commit.next", "sync a", "rename commit.next", "sync a", "rm 1.segment"],
  ]);
});

test("whichever call of a commit fails, the disk holds a whole commit, and the next one mends it", async () => {
  const dataDir = newFolder();
  const index = await newEngine({ dataDir }).createIndex("a");
  await writeRound(index, 0);
  await index.commit();
  let failures = 0;
  for (let round = 1, reached = true; reached; round++) {
    await writeRound(index, round);
    let calls = 0;
    const fail = () => {
      if (++calls === round) throw Object.assign(new Error("broken"), { code: "EIO" });
    };
    const error = await watching(fail, () => index.commit()).catch((thrown) => thrown);
    reached = calls >= round;
    if (error) expect([error.type, ++failures]).toEqual(["io_exception", round]);
    const found = await readRound(await asOfNow(dataDir, "a"));
    expect(error ? [round - 1, round] : [round]).toContain(found.round);
    expect(found.counts).toEqual(countsAfter(found.round));
    await index.commit();
    expect((await readRound(await asOfNow(dataDir, "a"))).counts).toEqual(countsAfter(round));
  }
  expect(failures).toBeGreaterThan(15);
});

test("files are written once, and removed when no commit names them", async () => {
  const dataDir = newFolder();
  const first = newEngine({ dataDir });
  await (await first.createIndex("a")).add(times(100, (_id) => ({ _id })));
  await first.close();
  const pathOf = (file: string) => join(dataDir, "indexes", "a", file);
  for (const stray of ["7.segment", "8.live", "commit.next", "notes.txt"]) writeFileSync(pathOf(stray), "x");
  const { mtimeMs } = statSync(pathOf("1.segment"));

  const index = await newEngine({ dataDir }).openIndex("a");
  await index.delete(1);
  await index.commit();
  expect(filesOf(dataDir, "a")).toEqual(["1.segment", "9.live", "commit", "notes.txt"]);
  expect(statSync(pathOf("1.segment")).mtimeMs).toBe(mtimeMs);
  await index.forceMerge();
  await index.commit();
  expect(filesOf(dataDir, "a")).toEqual(["10.segment", "commit", "notes.txt"]);
});

test("indexes are created and deleted in the order of the calls, open or not, sound or not", async () => {
  const dataDir = newFolder();
  const engine = newEngine({ dataDir });
  const [created, twice, , anew] = await Promise.allSettled([
    ...[engine.createIndex("a"), engine.createIndex("a"), engine.deleteIndex("a"), engine.createIndex("a")],
  ]);
  expect([created.status, anew.status]).toEqual(["fulfilled", "fulfilled"]);
  expect(twice).toMatchObject({ reason: { type: "resource_already_exists_exception" } });
  mkdirSync(join(dataDir, "indexes", "broken"));
  expect((await refusal(engine.openIndex("broken"))).type).toBe("corrupt_index_exception");
  expect((await refusal(engine.createIndex("broken"))).type).toBe("resource_already_exists_exception");
  expect((await refusal(engine.openIndex("brokn"))).message).toContain('"broken"');
  expect((await refusal(engine.deleteIndex(".."))).type).toBe("invalid_index_name_exception");
  await Promise.all([engine.deleteIndex("broken"), engine.deleteIndex("a")]);
  expect(readdirSync(join(dataDir, "indexes"))).toEqual([]);
  expect((await refusal(engine.deleteIndex("a"))).status).toBe(404);
});

test("close waits for an index that is being created, and any valid name can be stored", async () => {
  const dataDir = newFolder();
  const names = [".hidden", "commit", "x".repeat(255), "日本語"];
  const engine = newEngine({ dataDir });
  await Promise.all([...names.map((name) => engine.createIndex(name)), engine.close()]);
  expect(await newEngine({ dataDir }).listIndexes()).toEqual(names);
});

test("an index that passes memoryLimit does not open, and stays whole", async () => {
  const dataDir = newFolder();
  const first = newEngine({ dataDir });
  await (await first.createIndex("a")).add(times(200_000, (i) => ({ x: Math.sqrt(i + 0.5) })));
  await first.close();
  const small = newEngine({ dataDir, memoryLimit: "1mb" });
  expect((await refusal(small.openIndex("a"))).type).toBe("circuit_breaking_exception");
  await small.close();
  expect(await total(await newEngine({ dataDir }).openIndex("a"))).toBe(200_000);
});

test("a dataDir is checked, and untouched until it is used", async () => {
  const folder = newFolder();
  expect(() => new Engine({ dataDir: "" })).toThrow("options.dataDir");
  await newEngine({ dataDir: join(folder, "unused") }).close();
  expect(existsSync(join(folder, "unused"))).toBe(false);
  writeFileSync(join(folder, "file"), "");
  const error = await refusal(newEngine({ dataDir: join(folder, "file") }).listIndexes());
  expect(error).toMatchObject({ type: "io_exception", message: expect.stringContaining(join(folder, "file")) });
});
