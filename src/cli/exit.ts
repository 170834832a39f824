import { CommanderError } from "commander";
import { type ErrorType, escapeControls, TermwiseError } from "../errors.js";

/** As in sysexits.h. */
export const EXIT = {
  usage: 64,
  badData: 65,
  noInput: 66,
  unavailable: 69,
  internal: 70,
  cannotCreate: 73,
  inputOutput: 74,
  busy: 75,
  noPermission: 77,
  interrupted: 130,
} as const;

/** An error whose exit code the command knows better than its type does. */
export class Failure extends Error {
  readonly exitCode: number;

  constructor(exitCode: number, message: string) {
    super(message);
    this.exitCode = exitCode;
  }
}

const BY_TYPE: Partial<Record<ErrorType, number>> = {
  document_parsing_exception: EXIT.badData,
  strict_dynamic_mapping_exception: EXIT.badData,
  corrupt_index_exception: EXIT.badData,
  index_format_too_new_exception: EXIT.badData,
  resource_not_found_exception: EXIT.noInput,
  index_not_found_exception: EXIT.noInput,
  io_exception: EXIT.inputOutput,
  lock_obtain_failed_exception: EXIT.busy,
};

export function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** A message of the library's, with flags in place of its options. */
export function forCommandLine(message: string): string {
  const reworded = message
    .replace(/the option "(\w+)"/g, (_, option) => flagOf(option))
    .replace(/\b(maxBuckets|memoryLimit)\b/g, flagOf);
  return escapeControls(reworded);
}

function exitCodeOf(error: unknown): number {
  if (error instanceof Failure) return error.exitCode;
  if (!(error instanceof TermwiseError)) return EXIT.internal;
  return BY_TYPE[error.type] ?? (error.status === 400 ? EXIT.usage : EXIT.internal);
}

/** Prints an error, and returns its exit code. */
export function reportFailure(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.usage;
  process.stderr.write(`termwise: ${forCommandLine(error instanceof Error ? error.message : String(error))}\n`);
  return exitCodeOf(error);
}
