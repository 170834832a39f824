import { type FileHandle, open, unlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { illegalArgument, quote } from "../errors.js";
import { crypto } from "../values/libraries.js";
import { type InputFile, ioError } from "./input-file.js";

const BLOCK_BYTES = 2 ** 20;
const CHECK_MILLIS = 20;

/** Settles as a promise does, or rejects once `check` throws: a stream may never answer. */
function unlessStopped<Value>(promise: Promise<Value>, check: () => void): Promise<Value> {
  return new Promise((resolve, reject) => {
    const timer = setInterval(() => {
      try {
        check();
      } catch (error) {
        clearInterval(timer);
        reject(error);
      }
    }, CHECK_MILLIS);
    promise.then(resolve, reject).finally(() => clearInterval(timer));
  });
}

/**
 * Temporary files for input that has to be unpacked, decoded or received before workers can read it at any offset.
 * They have no name from the start, so not even a killed process leaves one behind.
 */
export class Spool {
  private readonly handles: Map<number, FileHandle> = new Map();
  /** Throws to stop the work. */
  private readonly check: () => void;

  constructor(check: () => void) {
    this.check = check;
  }

  async write(name: string, blocks: AsyncIterable<unknown>, onBytes: (count: number) => void): Promise<InputFile> {
    const failed = (error: unknown): never => {
      throw ioError(`${name}: its temporary copy in ${quote(tmpdir())}`, new Error((error as Error).message));
    };
    const path = join(tmpdir(), `termwise-${crypto().randomUUID()}`);
    const handle = await open(path, "wx+", 0o600).catch(failed);
    this.handles.set(handle.fd, handle);
    await unlink(path).catch(failed);
    const iterator = blocks[Symbol.asyncIterator]();
    const next = (): Promise<IteratorResult<unknown>> =>
      unlessStopped(
        Promise.resolve(iterator.next()).catch((error) => {
          this.check();
          throw ioError(name, error);
        }),
        this.check,
      );
    let size = 0;
    try {
      for (let step = await next(); !step.done; step = await next()) {
        const bytes = typeof step.value === "string" ? Buffer.from(step.value) : step.value;
        if (!(bytes instanceof Uint8Array))
          throw illegalArgument(`${name} gave ${quote(bytes)}, not bytes; to index objects, use add`);
        await handle.writeFile(bytes).catch(failed);
        size += bytes.length;
        onBytes(bytes.length);
      }
    } catch (error) {
      // Not awaited: a stream that is waiting for data would not answer.
      Promise.resolve(iterator.return?.()).catch(() => {});
      throw error;
    }
    return { name, source: handle.fd, size };
  }

  /** Reads a file in blocks, which are valid until the next one is asked for. */
  async *read(file: InputFile, blockBytes: number = BLOCK_BYTES): AsyncGenerator<Buffer> {
    const { name, source, size } = file;
    const failed = (error: unknown): Promise<never> => Promise.reject(ioError(name, error));
    const spooled = typeof source === "number" ? this.handles.get(source) : undefined;
    const handle = spooled ?? (await open(String(source)).catch(failed));
    const block = Buffer.allocUnsafeSlow(Math.min(blockBytes, size));
    try {
      for (let at = 0; at < size; ) {
        this.check();
        const { bytesRead } = await handle.read(block, 0, Math.min(block.length, size - at), at).catch(failed);
        if (bytesRead === 0) break;
        at += bytesRead;
        yield block.subarray(0, bytesRead);
      }
    } finally {
      if (!spooled) await handle.close();
    }
  }

  /** Frees the space of a temporary file. */
  async drop({ source }: InputFile): Promise<void> {
    if (typeof source !== "number") return;
    const handle = this.handles.get(source);
    this.handles.delete(source);
    await handle?.close();
  }

  async close(): Promise<void> {
    await Promise.allSettled([...this.handles.values()].map((handle) => handle.close()));
    this.handles.clear();
  }
}
