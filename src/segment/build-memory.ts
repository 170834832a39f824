/**
 * Working arrays for reading files and building segments. A thread reuses one buffer for them: fresh arrays of this
 * size spent a quarter of a load in page faults, and lay about until the next collection.
 */

/** Pages that are never touched cost nothing. */
const CAPACITY = 96 * 2 ** 20;
/** Long enough to last from one refresh to the next while writes go on. */
const KEEP_MILLIS = 5000;

interface ArrayType<Kind> {
  new (length: number): Kind;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): Kind;
  readonly BYTES_PER_ELEMENT: number;
}

const SMALL_BYTES = 4096;

let buffer: ArrayBuffer | undefined;
let top = 0;
let users = 0;
let timer: NodeJS.Timeout | undefined;

/** An array of arbitrary content, which holds until the innermost scope around this call ends. */
export function temporary<Kind>(type: ArrayType<Kind>, length: number): Kind {
  const bytes = Math.ceil((length * type.BYTES_PER_ELEMENT) / 16) * 16;
  if (users === 0 || !(bytes >= SMALL_BYTES && top + bytes <= CAPACITY)) return new type(length);
  buffer ??= new ArrayBuffer(CAPACITY);
  top += bytes;
  return new type(buffer, top - bytes, length);
}

function leave(): void {
  if (--users > 0) return;
  top = 0;
  if (!buffer) return;
  timer ??= setTimeout(() => {
    if (users === 0) buffer = undefined;
  }, KEEP_MILLIS).unref();
  timer.refresh();
}

export function withTemporaries<Result>(action: () => Result): Result {
  const mark = top;
  users++;
  try {
    return action();
  } finally {
    top = mark;
    leave();
  }
}

/** Such scopes may overlap, so their arrays are reused only once all have ended. */
export async function withTemporariesAsync<Result>(action: () => Promise<Result>): Promise<Result> {
  users++;
  try {
    return await action();
  } finally {
    leave();
  }
}
