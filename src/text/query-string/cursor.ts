import { quote, TermwiseError } from "../../errors.js";
import { position } from "../position.js";

const MAX_LENGTH = 100_000;
const MAX_DEPTH = 200;

/** A place in a query string. */
export class Cursor {
  readonly text: string;
  offset: number = 0;

  constructor(text: string) {
    this.text = text;
    if (text.length > MAX_LENGTH) throw this.error(`a query may have up to ${MAX_LENGTH} characters`, MAX_LENGTH);
  }

  /** Moves past `pattern`, which must be sticky, if it comes next. */
  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.offset;
    const match = pattern.exec(this.text);
    if (match) this.offset = pattern.lastIndex;
    return match;
  }

  checkDepth(depth: number): void {
    if (depth > MAX_DEPTH) throw this.error(`clauses nest more than ${MAX_DEPTH} deep`);
  }

  error(cause: string, offset: number = this.offset): TermwiseError {
    return new TermwiseError("parse_exception", `query ${quote(this.text)} ${position(this.text, offset)}: ${cause}`);
  }
}
