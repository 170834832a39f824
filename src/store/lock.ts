import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, constants, fstatSync, openSync } from "node:fs";
import { createServer, type Server } from "node:net";
import { join } from "node:path";
import { TermwiseError } from "../errors.js";
import { codeOf, shown, storageError } from "./disk.js";

// The kernel holds the lock, so it ends with its process at once, however that dies, and never before. A pid or a
// time in a file can promise neither: pids repeat, above all in containers, and a stalled process misses its time.

const LOCK_FILE = "termwise.lock";

const BSD_EXLOCK = 0x20 | constants.O_NONBLOCK;

/** Flags of `open` that lock the file, which Node passes on but has no names for. Linux has none. */
const EXCLUSIVE: Partial<Record<NodeJS.Platform, number>> = {
  darwin: BSD_EXLOCK,
  freebsd: BSD_EXLOCK,
  netbsd: BSD_EXLOCK,
  openbsd: BSD_EXLOCK,
  win32: 0x10000000,
};

const HELD_CODES = ["EAGAIN", "EBUSY", "EADDRINUSE"];
const FLOCK_HELD = 1;

/** Claims a name for the file in Linux's abstract namespace, which reaches as far as the container. */
async function claimName(descriptor: number): Promise<Server> {
  const { dev, ino } = fstatSync(descriptor, { bigint: true });
  // Versions of Node pad a shorter name in different ways.
  const path = `\0termwise-${dev}-${ino}`.padEnd(108, "-");
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen({ path, exclusive: true }), "listening");
  return server.on("error", () => {});
}

/**
 * Takes flock(2), which other containers see too. Node lacks the call, but the lock belongs to the open file, so
 * flock(1) can take it on our descriptor and exit. Where that command is absent, the name alone guards the folder.
 */
async function isFlockedByOther(descriptor: number): Promise<boolean> {
  try {
    const [status] = await once(
      spawn("flock", ["-n", "3"], { stdio: ["ignore", "ignore", "ignore", descriptor] }),
      "exit",
    );
    return status === FLOCK_HELD;
  } catch {
    return false;
  }
}

function held(folder: string): TermwiseError {
  return new TermwiseError(
    "lock_obtain_failed_exception",
    `the dataDir ${shown(folder)} is locked by another engine, in this process or another; close that one first`,
  );
}

/** Keeps every other engine out of a folder. Returns the function that lets them in again. */
export async function lockFolder(folder: string): Promise<() => void> {
  const path = join(folder, LOCK_FILE);
  let descriptor: number | undefined;
  let name: Server | undefined;
  const unlock = (): void => {
    name?.close();
    if (descriptor !== undefined) closeSync(descriptor);
  };
  try {
    const exclusive = EXCLUSIVE[process.platform];
    descriptor = openSync(path, constants.O_RDWR | constants.O_CREAT | (exclusive ?? 0));
    if (process.platform === "linux") name = await claimName(descriptor);
    if (exclusive === undefined && (await isFlockedByOther(descriptor))) throw held(folder);
    return unlock;
  } catch (error) {
    unlock();
    throw HELD_CODES.includes(codeOf(error) ?? "") ? held(folder) : storageError("lock", path, error);
  }
}
