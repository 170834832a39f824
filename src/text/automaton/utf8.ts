import { type Automaton, DEAD } from "./automaton.js";
import { tooComplex } from "./limits.js";
import { addStep, MAX_CODE_POINT, noSteps, type Steps, stepAt, stepEnd } from "./steps.js";

/** A deterministic automaton over code points in which every state but the start can reach an accepting one. */
export interface CodePointAutomaton {
  rows: Steps<number>[];
  accepting: boolean[];
}

const MAX_TRANSITIONS = 2 ** 23;
/** Bounds the work on patterns that repeat a class of many scattered characters. */
const MAX_SPLIT_BLOCKS = 40_000;

/** A run of byte values. Each stands for a block of 64^following code points, of which `min` to `max` can occur. */
interface ByteRun {
  firstByte: number;
  /** The first code point of the first byte's block. */
  base: number;
  following: number;
  min: number;
  max: number;
}

const LEAD_BYTES: readonly ByteRun[] = [
  { firstByte: 0x00, base: 0, following: 0, min: 0, max: 0x7f },
  { firstByte: 0xc0, base: 0, following: 1, min: 0x80, max: 0x7ff },
  { firstByte: 0xe0, base: 0, following: 2, min: 0x800, max: 0xd7ff },
  { firstByte: 0xe0, base: 0, following: 2, min: 0xe000, max: 0xffff },
  { firstByte: 0xf0, base: 0, following: 3, min: 0x10000, max: MAX_CODE_POINT },
];

/** Adds the states inside multi-byte characters. `source` is the pattern, for error messages. */
export function overBytes(automaton: CodePointAutomaton, source: string): Automaton {
  const rows = new ByteRows(automaton.rows, source).rows;
  const startsClass = new Uint8Array(256);
  for (const row of rows) for (const start of row.starts) startsClass[start] = 1;
  let classCount = 0;
  const classes = startsClass.map((starts) => (starts ? classCount++ : classCount - 1));
  if (rows.length * classCount > MAX_TRANSITIONS) {
    throw tooComplex(source, `it needs more than ${MAX_TRANSITIONS} transitions`);
  }
  const transitions = new Int32Array(rows.length * classCount);
  rows.forEach(({ starts, targets }, state) => {
    const offset = state * classCount;
    for (let step = 0; step < starts.length; step++) {
      const end = step + 1 < starts.length ? classes[starts[step + 1]] : classCount;
      transitions.fill(targets[step], offset + classes[starts[step]], offset + end);
    }
  });
  const accepting = new Uint8Array(rows.length);
  accepting.set(automaton.accepting.map(Number));
  return { classes, classCount, transitions, accepting };
}

/** Terms are well-formed, so a byte that cannot occur in a state goes wherever its neighbour does. */
class ByteRows {
  readonly rows: Steps<number>[];
  private readonly inner: Map<string | number, number> = new Map();
  private readonly source: string;
  private splitBlocks: number = 0;

  constructor(codePointRows: readonly Steps<number>[], source: string) {
    this.source = source;
    this.rows = [...codePointRows];
    codePointRows.forEach((steps, state) => {
      if (steps.starts.length === 1 && steps.targets[0] === state) return;
      this.rows[state] = this.row(steps, LEAD_BYTES);
    });
  }

  private row(steps: Steps<number>, runs: readonly ByteRun[]): Steps<number> {
    const row = noSteps<number>();
    for (const { firstByte, base, following, min, max } of runs) {
      const shift = 6 * following;
      for (let first = min; first <= max; ) {
        const block = (first - base) >> shift;
        const blockStart = base + (block << shift);
        const blockEnd = Math.min(blockStart + (1 << shift), max + 1);
        const step = stepAt(steps.starts, first);
        const end = stepEnd(steps.starts, step);
        const byte = row.starts.length === 0 ? 0 : firstByte + block;
        if (end >= blockEnd) {
          addStep(row, byte, this.skip(following, steps.targets[step]));
          first = end > max ? end : (end >> shift) << shift;
        } else {
          const run = { firstByte: 0x80, base: blockStart, following: following - 1, min: first, max: blockEnd - 1 };
          addStep(row, byte, this.split(steps, run));
          first = blockEnd;
        }
      }
    }
    return row;
  }

  /** The state that tells apart the code points of one block by their next byte. */
  private split(steps: Steps<number>, run: ByteRun): number {
    if (++this.splitBlocks > MAX_SPLIT_BLOCKS) throw tooComplex(this.source, "it tells too many characters apart");
    const row = this.row(steps, [run]);
    const key = `${row.starts}:${row.targets}`;
    return this.inner.get(key) ?? this.add(key, row);
  }

  /** The state that reaches `target` after any `bytes` bytes. */
  private skip(bytes: number, target: number): number {
    if (bytes === 0 || target === DEAD) return target;
    const key = target * 4 + bytes;
    return this.inner.get(key) ?? this.add(key, { starts: [0], targets: [this.skip(bytes - 1, target)] });
  }

  private add(key: string | number, row: Steps<number>): number {
    this.inner.set(key, this.rows.length);
    return this.rows.push(row) - 1;
  }
}
