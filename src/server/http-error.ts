import { TermwiseError } from "../errors.js";

/** An error of the HTTP layer's own. */
export class HttpError extends Error {
  readonly status: number;
  readonly type: string;

  constructor(status: number, type: string, message: string) {
    super(message);
    this.status = status;
    this.type = type;
  }
}

export function invalid(message: string): HttpError {
  return new HttpError(400, "action_request_validation_exception", message);
}

/** An error in Elasticsearch's terms. The framework's and zlib's own have a status or a code. */
export function causeOf(error: unknown): { status: number; type: string; reason: string } {
  if (error instanceof TermwiseError || error instanceof HttpError)
    return { status: error.status, type: error.type, reason: error.message };
  const { statusCode = 500, message } = error as Error & { statusCode?: number };
  const type =
    statusCode === 413
      ? "content_too_long_exception"
      : statusCode < 500
        ? "illegal_argument_exception"
        : "internal_error";
  return { status: statusCode, type, reason: message };
}

export function errorBody(error: unknown, maxBuckets: number): { error: object; status: number } {
  const { status, ...rest } = causeOf(error);
  const cause = rest.type === "too_many_buckets_exception" ? { ...rest, max_buckets: maxBuckets } : rest;
  return { error: { root_cause: [cause], ...cause }, status };
}
