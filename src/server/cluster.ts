import { readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { DocumentsById } from "../engine/documents-by-id.js";
import type { Engine } from "../engine/engine.js";
import type { Index } from "../engine/index-handle.js";
import { checkIndexName, expandNames } from "../engine/index-name.js";
import { Mutex } from "../engine/mutex.js";
import { flattenSettings } from "../engine/settings.js";
import { illegalArgument, quote, TermwiseError } from "../errors.js";
import { anyObject, check } from "../schema.js";
import { corrupt, isMissing, onDisk, storageError, syncFolder } from "../store/disk.js";

export interface Served {
  index: Index;
  documents: DocumentsById;
}

/** Settings that place or tune shards, of which there is one. */
const WITHOUT_EFFECT = /^(routing\.|sort\.|translog\.|auto_expand_replicas$|codec$|requests\.cache\.|queries\.cache\.)/;

const STATE_FILE = "server.json";

/** The indexes that a server has open, their aliases, and its settings. */
export class Cluster {
  readonly engine: Engine;
  /** Writes take turns, so that each can tell what it replaced. */
  readonly writes: Mutex = new Mutex();
  readonly indexes: Map<string, Served> = new Map();
  /** Pairs of alias and index. */
  aliases: [alias: string, index: string][] = [];
  readonly maxBuckets: { persistent?: number; transient?: number; default: number };
  private readonly dataDir: string | undefined;

  private constructor(engine: Engine, dataDir: string | undefined) {
    this.engine = engine;
    this.dataDir = dataDir;
    this.maxBuckets = { default: engine.runtime.maxBuckets };
  }

  static async open(engine: Engine, dataDir: string | undefined): Promise<Cluster> {
    const cluster = new Cluster(engine, dataDir);
    for (const name of await engine.listIndexes()) cluster.serve(await engine.openIndex(name));
    if (dataDir !== undefined) await cluster.readState(join(dataDir, STATE_FILE));
    return cluster;
  }

  /** The indexes that names, aliases and patterns stand for. A name after "-" is taken out, whichever brought it in. */
  resolve(expression: string = "", { ignoreUnavailable = false, withAliases = true } = {}): Served[] {
    const known = [...this.indexes.keys(), ...(withAliases ? this.aliases.map(([alias]) => alias) : [])];
    const names = new Set<string>();
    for (const entry of (expression || "*").split(",")) {
      const excludes = entry.startsWith("-");
      for (const name of expandNames([excludes ? entry.slice(1) : entry], known)) {
        const found = this.indexes.has(name) ? [name] : this.indexesOf(name);
        if (found.length === 0 && !excludes && !ignoreUnavailable)
          throw new TermwiseError("index_not_found_exception", `there is no index ${quote(name)}`);
        for (const each of found) {
          if (excludes) names.delete(each);
          else names.add(each);
        }
      }
    }
    return [...names].sort().map((name) => this.indexes.get(name) as Served);
  }

  indexesOf(alias: string): string[] {
    return this.aliases.filter(([name]) => name === alias).map(([, index]) => index);
  }

  /** The one index that a name or an alias stands for, if any. */
  one(name: string): Served | undefined {
    const [target = name, other] = this.indexes.has(name) ? [] : this.indexesOf(name);
    if (other !== undefined)
      throw illegalArgument(`the alias ${quote(name)} stands for several indexes, and one is needed`);
    return this.indexes.get(target);
  }

  existing(name: string): Served {
    const served = this.one(name);
    if (!served) throw new TermwiseError("index_not_found_exception", `there is no index ${quote(name)}`);
    return served;
  }

  /** As in Elasticsearch, an index refreshes every second and keeps its documents' sources. */
  async create(
    name: string,
    { mappings = {}, settings = {} }: { mappings?: unknown; settings?: unknown } = {},
  ): Promise<Served> {
    checkIndexName(name);
    if (this.indexesOf(name).length > 0)
      throw new TermwiseError("invalid_index_name_exception", `${quote(name)} is an alias`);
    const given = check(anyObject, mappings, "mappings", "mapper_parsing_exception");
    const _source = {
      mode: "stored",
      ...check(anyObject, given._source ?? {}, "mappings._source", "mapper_parsing_exception"),
    };
    const kept = flattenSettings(settings).filter(([setting]) => !WITHOUT_EFFECT.test(setting));
    return this.serve(
      await this.engine.createIndex(name, {
        mappings: { ...given, _source },
        settings: { refresh_interval: "1s", ...Object.fromEntries(kept) },
      }),
    );
  }

  async delete(name: string): Promise<void> {
    this.indexes.delete(name);
    await this.engine.deleteIndex(name);
    if (this.aliases.some(([, index]) => index === name))
      await this.setAliases(this.aliases.filter(([, index]) => index !== name));
  }

  checkAlias(alias: string, index: string): void {
    checkIndexName(alias);
    if (alias === index || this.indexes.has(alias))
      throw new TermwiseError("invalid_index_name_exception", `the alias ${quote(alias)} is the name of an index`);
  }

  async setAliases(aliases: Cluster["aliases"]): Promise<void> {
    for (const [alias, index] of aliases) this.checkAlias(alias, index);
    const distinct = [...new Map(aliases.map((pair) => [pair.join("/"), pair])).values()];
    await this.writeState(distinct, this.maxBuckets.persistent);
    this.aliases = distinct;
  }

  async setMaxBuckets(change: Omit<Cluster["maxBuckets"], "default">): Promise<void> {
    if ("persistent" in change) await this.writeState(this.aliases, change.persistent);
    const { transient, persistent, default: preset } = Object.assign(this.maxBuckets, change);
    this.engine.runtime.maxBuckets = transient ?? persistent ?? preset;
  }

  private serve(index: Index): Served {
    const served = { index, documents: new DocumentsById(index.core) };
    this.indexes.set(index.name, served);
    return served;
  }

  private async readState(path: string): Promise<void> {
    const text = await readFile(path, "utf8").catch((error) =>
      isMissing(error) ? undefined : Promise.reject(storageError("read", path, error)),
    );
    if (text === undefined) return;
    try {
      const state: { aliases: Cluster["aliases"]; maxBuckets?: number } = JSON.parse(text);
      this.aliases = state.aliases.filter(([, index]) => this.indexes.has(index));
      this.maxBuckets.persistent = state.maxBuckets;
    } catch {
      throw corrupt(path, "it is not the JSON that the server wrote");
    }
    await this.setMaxBuckets({});
  }

  private async writeState(aliases: Cluster["aliases"], maxBuckets: number | undefined): Promise<void> {
    if (this.dataDir === undefined) return;
    const path = join(this.dataDir, STATE_FILE);
    await onDisk("write", path, async () => {
      await writeFile(`${path}.new`, JSON.stringify({ aliases, maxBuckets }), { flush: true });
      await rename(`${path}.new`, path);
    });
    await syncFolder(this.dataDir);
  }
}
