import { closeSync, openSync, readSync } from "node:fs";
import { escapeControls, TermwiseError } from "../errors.js";

/** Bytes that any thread can read at any offset. Text is UTF-8 by the time it is one of these. */
export interface InputFile {
  /** As messages show it. */
  name: string;
  /** A path, or the descriptor of a temporary file. */
  source: string | number;
  size: number;
  /** Set on UTF-8 text that has invalid bytes in it. */
  damaged?: boolean;
}

export function ioError(name: string, error: unknown): unknown {
  const { code, message, syscall } = (error ?? {}) as NodeJS.ErrnoException;
  if (error instanceof TermwiseError) return error;
  if (syscall && (code === "ENOENT" || code === "ENOTDIR"))
    return new TermwiseError("resource_not_found_exception", `${name}: no such file`, { cause: error });
  return new TermwiseError("io_exception", `${name}: ${escapeControls(String(message ?? error))}`, { cause: error });
}

export function badFile(name: string, message: string): TermwiseError {
  return new TermwiseError("parse_exception", `${name}: ${message}`);
}

/** Fills `into` from an offset. */
export function readInto({ name, source }: InputFile, start: number, into: Uint8Array): void {
  let descriptor: number | undefined;
  try {
    descriptor = typeof source === "number" ? source : openSync(source, "r");
    for (let done = 0; done < into.length; ) {
      const count = readSync(descriptor, into, done, Math.min(into.length - done, 2 ** 30), start + done);
      if (count === 0) throw new Error("the file became shorter while it was read");
      done += count;
    }
  } catch (error) {
    throw ioError(name, error);
  } finally {
    if (descriptor !== undefined && descriptor !== source) closeSync(descriptor);
  }
}

/** The bytes of a range, as far as the file reaches, in a buffer of their own. */
export function readBytes(file: InputFile, start: number, end: number): Buffer<ArrayBuffer> {
  const bytes = Buffer.allocUnsafeSlow(Math.max(0, Math.min(end, file.size) - start));
  readInto(file, start, bytes);
  return bytes;
}

/** Runs a library's decoder, whose errors mean that the file is damaged or uses a feature that it lacks. */
export async function decoding<Value>(file: InputFile, format: string, action: () => Value): Promise<Awaited<Value>> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof TermwiseError) throw error;
    throw badFile(file.name, `cannot be read as ${format}: ${escapeControls(String((error as Error)?.message))}`);
  }
}
