import { firstWhere } from "../memory/arrays.js";

/** A term in the first `length` bytes of a buffer. */
export interface Term {
  readonly bytes: Uint8Array;
  readonly length: number;
}

/** Walks a sorted dictionary. It starts before the first term, and each move overwrites the term that it holds. */
export interface TermCursor extends Term {
  /** The number of terms. */
  readonly size: number;
  readonly ord: number;
  /** Returns false at the end, where `ord` is `size`. */
  next(): boolean;
  seek(ord: number): void;
  /** Moves to the first term that is not before `term`, or to the end. Returns whether it is that very term. */
  seekCeil(term: Term): boolean;
}

export function asTerm(bytes: Uint8Array): Term {
  return { bytes, length: bytes.length };
}

/** Compares the `length` bytes from `start` on with a term, as unsigned bytes. */
export function compareBytes(bytes: Uint8Array, start: number, length: number, term: Term): number {
  const other = term.bytes;
  const shared = Math.min(length, term.length);
  for (let i = 0; i < shared; i++) {
    const difference = bytes[start + i] - other[i];
    if (difference !== 0) return difference;
  }
  return length - term.length;
}

export function compareTerms(left: Term, right: Term): number {
  return compareBytes(left.bytes, 0, left.length, right);
}

/** A cursor over any sorted terms that can be fetched by their place. */
export class ListCursor implements TermCursor {
  readonly size: number;
  ord: number = -1;
  bytes: Uint8Array = new Uint8Array(0);
  length: number = 0;
  private readonly termAt: (ord: number) => Term;

  constructor(size: number, termAt: (ord: number) => Term) {
    this.size = size;
    this.termAt = termAt;
  }

  next(): boolean {
    this.seek(this.ord + 1);
    return this.ord < this.size;
  }

  seek(ord: number): void {
    this.ord = Math.min(ord, this.size);
    if (ord < this.size) ({ bytes: this.bytes, length: this.length } = this.termAt(ord));
  }

  seekCeil(term: Term): boolean {
    this.seek(firstWhere(this.size, (ord) => compareTerms(this.termAt(ord), term) >= 0));
    return this.ord < this.size && compareTerms(this, term) === 0;
  }
}
