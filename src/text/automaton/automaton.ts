/**
 * A deterministic automaton over the bytes of well-formed UTF-8, as plain data. State 0 is the start.
 * A state that accepts whatever follows goes to itself on every class, so a scan may stop there.
 */
export interface Automaton {
  /** The class of each of the 256 bytes. */
  classes: Uint8Array;
  classCount: number;
  /** The next state at `state * classCount + class`, or -1 when nothing that follows can match. */
  transitions: Int32Array;
  /** 1 for each state in which a term may end. */
  accepting: Uint8Array;
}

export const DEAD = -1;
