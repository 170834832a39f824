import { mkdir, open, rm } from "node:fs/promises";
import { dirname } from "node:path";
import { getSystemErrorMap } from "node:util";
import { escapeControls, TermwiseError } from "../errors.js";

/** A path for a message, whole, since its end is what names the file. */
export function shown(path: string): string {
  return `"${escapeControls(path)}"`;
}

export function corrupt(path: string, fault: string): TermwiseError {
  return new TermwiseError("corrupt_index_exception", `the file ${shown(path)} is corrupt: ${fault}`);
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function isMissing(error: unknown): boolean {
  return codeOf(error) === "ENOENT";
}

export function storageError(verb: string, path: string, cause: unknown): TermwiseError {
  if (cause instanceof TermwiseError) return cause;
  const { errno = 0, message } = cause as NodeJS.ErrnoException;
  const known = getSystemErrorMap().get(errno);
  const reason = known ? `${known[1]} (${known[0]})` : escapeControls(message);
  return new TermwiseError("io_exception", `cannot ${verb} ${shown(path)}: ${reason}`, { cause });
}

/** Runs a call to the file system, and names the path if it fails. */
export async function onDisk<Value>(verb: string, path: string, action: () => Promise<Value>): Promise<Value> {
  try {
    return await action();
  } catch (error) {
    throw storageError(verb, path, error);
  }
}

/** Makes the names in a folder durable. Windows has no call for that. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  await onDisk("sync", path, async () => {
    const folder = await open(path, "r");
    try {
      await folder.sync();
    } catch (error) {
      // Some file systems cannot sync a folder.
      if (codeOf(error) !== "EINVAL" && codeOf(error) !== "ENOTSUP") throw error;
    } finally {
      await folder.close();
    }
  });
}

/** Creates a folder and those above it, durably. */
export async function createFolder(path: string): Promise<void> {
  const first = await onDisk("create", path, () => mkdir(path, { recursive: true }));
  for (let made = path; first !== undefined && made.length >= first.length; made = dirname(made))
    await syncFolder(dirname(made));
}

/** Removes what nothing refers to. If that fails it only wastes space, and the next opening tries again. */
export async function discard(path: string): Promise<void> {
  await rm(path, { recursive: true, force: true }).catch(() => {});
}
