/** Every error type the library raises, with its HTTP status, in Elasticsearch's terms. */
const STATUS = {
  parsing_exception: 400,
  parse_exception: 400,
  illegal_argument_exception: 400,
  script_exception: 400,
  too_complex_to_determinize_exception: 400,
  too_many_buckets_exception: 400,
  aggregation_execution_exception: 400,
  mapper_parsing_exception: 400,
  document_parsing_exception: 400,
  strict_dynamic_mapping_exception: 400,
  invalid_index_name_exception: 400,
  resource_already_exists_exception: 400,
  index_closed_exception: 400,
  index_not_found_exception: 404,
  resource_not_found_exception: 404,
  circuit_breaking_exception: 429,
  es_rejected_execution_exception: 429,
  io_exception: 500,
  corrupt_index_exception: 500,
  index_format_too_new_exception: 500,
  lock_obtain_failed_exception: 409,
  version_conflict_engine_exception: 409,
  worker_failed_exception: 500,
  internal_error: 500,
  timeout_exception: 504,
} as const;

export type ErrorType = keyof typeof STATUS;

/** Every error that the library raises. The message names the cause and its place. */
export class TermwiseError extends Error {
  override readonly name: string = "TermwiseError";
  readonly type: ErrorType;
  readonly status: number;

  constructor(type: ErrorType, message: string, options?: { cause?: unknown }) {
    super(message, options);
    this.type = type;
    this.status = STATUS[type];
  }
}

export function illegalArgument(message: string): TermwiseError {
  return new TermwiseError("illegal_argument_exception", message);
}

export function lacksMemory(error: unknown): boolean {
  return error instanceof TermwiseError && error.type === "circuit_breaking_exception";
}

/** Puts a place in front of an error from code that does not know where its input came from. */
export function located(place: string, error: unknown, type?: ErrorType): unknown {
  if (!(error instanceof TermwiseError)) return error;
  return new TermwiseError(type ?? error.type, `${place}: ${error.message}`);
}

/** Runs `action`, and names `place` in any TermwiseError that it raises. */
export function at<T>(place: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw located(place, error);
  }
}

const QUOTED_LENGTH = 120;

/** A user's value as a message shows it: cut short, with control characters escaped. */
export function quote(value: unknown): string {
  if (typeof value === "function") return "a function";
  if (Array.isArray(value)) return "an array";
  if (typeof value === "object" && value !== null && !(value instanceof Date)) return "an object";
  if (typeof value !== "string") return String(value);
  const shown = value.length > QUOTED_LENGTH ? `${value.slice(0, QUOTED_LENGTH)}…` : value;
  return escapeControls(JSON.stringify(shown));
}

/** Makes text safe to print: no character of it can move the cursor, restyle or reorder a terminal. */
export function escapeControls(text: string): string {
  return text.replace(
    /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
