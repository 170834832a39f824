import { grown } from "../../memory/arrays.js";
import { theOption } from "../load-options.js";
import { CR, LF, nextLine, type TextWindow } from "../text/text-pieces.js";

const QUOTE = 34;
const SPACE = 32;
const TAB = 9;

export interface Dialect {
  /** A byte, or LF for a table of one column. */
  delimiter: number;
  quotes: boolean;
}

/** Splits rows into cells, without the spaces around them. Quoted cells are unescaped where they lie. */
export class RowScanner {
  /** The start and end of each cell of the last row. */
  bounds: Int32Array = new Int32Array(64);
  width: number = 0;
  /** The width without empty cells at the end. */
  filled: number = 0;
  fault: string | undefined;
  private readonly window: TextWindow;
  private readonly delimiter: number;
  private readonly quote: number;
  /** The cells of the last row that have doubled quotes or carriage returns. */
  private readonly escaped: number[] = [];

  constructor(window: TextWindow, { delimiter, quotes }: Dialect) {
    this.window = window;
    this.delimiter = delimiter;
    this.quote = quotes ? QUOTE : -1;
  }

  /** Reads the row at an offset, and returns that of the next. It is past the window's length if the row may go on. */
  scan(start: number): number {
    const { delimiter, quote } = this;
    const { bytes } = this.window;
    let { bounds } = this;
    let width = 0;
    let filled = 0;
    let at = start;
    this.fault = undefined;
    if (this.escaped.length > 0) this.escaped.length = 0;
    for (; ; at++) {
      let byte = bytes[at];
      while ((byte === SPACE || byte === TAB) && byte !== delimiter) byte = bytes[++at];
      let from = at;
      let to: number;
      if (byte === quote) {
        to = this.closingQuote(++from, width);
        if (to < 0) return this.unclosed(start);
        at = to + 1;
        byte = bytes[at];
        while ((byte === SPACE || byte === TAB) && byte !== delimiter) byte = bytes[++at];
        if (byte !== delimiter && byte !== LF && byte !== CR) return this.refuse(start, "text follows a closing");
      } else {
        while (byte !== delimiter && (byte > CR || (byte !== LF && byte !== CR))) byte = bytes[++at];
        to = at;
        while (to > from && (bytes[to - 1] === SPACE || bytes[to - 1] === TAB)) to--;
      }
      if (width * 2 === bounds.length) bounds = this.bounds = grown(bounds, width * 2 + 2);
      bounds[width * 2] = from;
      bounds[width * 2 + 1] = to;
      width++;
      if (to > from) filled = width;
      if (byte === LF || byte === CR) break;
    }
    this.width = width;
    this.filled = filled;
    return bytes[at] === CR && bytes[at + 1] === LF ? at + 2 : at + 1;
  }

  /** Undoubles the last row's quotes, and makes its line breaks line feeds. This overwrites the row. */
  unescape(): void {
    const { bounds, escaped } = this;
    const { bytes } = this.window;
    for (let i = 0; i < escaped.length; i++) {
      const end = bounds[escaped[i] * 2 + 1];
      let to = bounds[escaped[i] * 2];
      for (let from = to; from < end; from++) {
        const byte = bytes[from];
        if (byte === QUOTE || (byte === CR && bytes[from + 1] === LF)) from++;
        bytes[to++] = byte === CR ? LF : byte;
      }
      bounds[escaped[i] * 2 + 1] = to;
    }
  }

  private closingQuote(from: number, cell: number): number {
    const { bytes, length } = this.window;
    let escaped = false;
    for (let at = from; at < length; at++) {
      const byte = bytes[at];
      if (byte === CR) escaped = true;
      if (byte !== QUOTE) continue;
      if (bytes[at + 1] !== QUOTE) {
        if (escaped) this.escaped.push(cell);
        // What follows decides whether it closes the cell.
        return at + 1 < length || this.window.isLast ? at : -1;
      }
      escaped = true;
      at++;
    }
    return -1;
  }

  private unclosed(start: number): number {
    return this.window.isLast ? this.refuse(start, "a cell lacks its closing") : this.window.length + 1;
  }

  /** Gives up on the row's first line alone, so that a stray quote takes no other row with it. */
  private refuse(start: number, cause: string): number {
    this.fault = `${cause} quotation mark (with ${theOption("quotes")} off, such marks are plain text)`;
    this.width = this.filled = 0;
    return nextLine(this.window.bytes, start);
  }
}
