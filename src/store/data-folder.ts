import { randomUUID } from "node:crypto";
import { readdir, rename } from "node:fs/promises";
import { join } from "node:path";
import type { Metadata } from "./commit-point.js";
import { createFolder, discard, onDisk, syncFolder } from "./disk.js";
import { IndexFolder } from "./index-folder.js";
import { lockFolder } from "./lock.js";

/** An index on its way in or out has this name. No index can start with an underscore. */
const TRANSIENT = "_transient-";

/** A locked `dataDir`. An index appears in it and leaves it by one rename, so it is there whole or not at all. */
export class DataFolder {
  readonly unlock: () => void;
  private readonly indexes: string;

  private constructor(path: string, unlock: () => void) {
    this.indexes = join(path, "indexes");
    this.unlock = unlock;
  }

  static async open(path: string): Promise<DataFolder> {
    await createFolder(path);
    const folder = new DataFolder(path, await lockFolder(path));
    try {
      await createFolder(folder.indexes);
      for (const name of await folder.folders()) {
        if (name.startsWith(TRANSIENT)) await discard(join(folder.indexes, name));
      }
      return folder;
    } catch (error) {
      folder.unlock();
      throw error;
    }
  }

  async names(): Promise<string[]> {
    return (await this.folders()).filter((name) => !name.startsWith(TRANSIENT));
  }

  index(name: string): IndexFolder {
    return new IndexFolder(join(this.indexes, name));
  }

  async create(name: string, metadata: Metadata): Promise<void> {
    const [draft, path] = [this.transient(), join(this.indexes, name)];
    try {
      await createFolder(draft);
      await new IndexFolder(draft).commit(metadata, []);
      await onDisk("create", path, () => rename(draft, path));
    } catch (error) {
      await discard(draft);
      throw error;
    }
    await syncFolder(this.indexes);
  }

  async remove(name: string): Promise<void> {
    const [path, doomed] = [join(this.indexes, name), this.transient()];
    await onDisk("delete", path, () => rename(path, doomed));
    await syncFolder(this.indexes);
    await discard(doomed);
  }

  private transient(): string {
    return join(this.indexes, TRANSIENT + randomUUID());
  }

  private async folders(): Promise<string[]> {
    const entries = await onDisk("read", this.indexes, () => readdir(this.indexes, { withFileTypes: true }));
    return entries.filter((entry) => entry.isDirectory() || entry.isSymbolicLink()).map(({ name }) => name);
  }
}
