import { illegalArgument } from "../errors.js";

export interface Heuristic {
  name: "jlh" | "percentage" | "chi_square" | "mutual_information" | "gnd";
  backgroundIsSuperset: boolean;
  includeNegatives: boolean;
}

/** A term's documents and all documents, in the foreground and in the background. */
export type Score = (f: number, n: number, bgF: number, bgN: number) => number;

/** The four cells: in the foreground with and without the term, and outside it with and without. */
type TableScore = (a: number, b: number, c: number, d: number) => number;

function chiSquare(a: number, b: number, c: number, d: number): number {
  return ((a + b + c + d) * (a * d - b * c) ** 2) / ((a + b) * (a + c) * (b + d) * (c + d));
}

function mutualInformation(a: number, b: number, c: number, d: number): number {
  const total = a + b + c + d;
  const part = (cell: number, row: number, column: number): number =>
    cell === 0 ? 0 : (cell / total) * Math.log((total * cell) / (row * column));
  return (part(d, c + d, b + d) + part(b, a + b, b + d) + part(c, c + d, a + c) + part(a, a + b, a + c)) / Math.LN2;
}

function googleDistance(a: number, b: number, c: number, d: number): number {
  if (a === 0) return 0;
  if (b === 0 && c === 0) return 1;
  const [x, y] = [Math.log(a + c), Math.log(a + b)];
  return Math.exp(-(Math.max(x, y) - Math.log(a)) / (Math.log(a + b + c + d) - Math.min(x, y)));
}

function jlh(f: number, n: number, bgF: number, bgN: number): number {
  if (n === 0 || bgN === 0) return 0;
  const [p, q] = [f / n, Math.max(1, bgF) / bgN];
  return p <= q ? 0 : (p - q) * (p / q);
}

const TABLE_SCORES: Record<string, TableScore> = {
  chi_square: chiSquare,
  mutual_information: mutualInformation,
  gnd: googleDistance,
};

export function scoreFor({ name, backgroundIsSuperset, includeNegatives }: Heuristic): Score {
  if (name === "jlh") return jlh;
  if (name === "percentage") return (f, _n, bgF) => (bgF === 0 ? 0 : f / bgF);
  const score = TABLE_SCORES[name];
  return (f, n, bgF, bgN) => {
    const b = n - f;
    const c = backgroundIsSuperset ? bgF - f : bgF;
    const d = backgroundIsSuperset ? bgN - bgF - b : bgN - bgF;
    if (c < 0 || d < 0) {
      throw illegalArgument(
        `a term is in ${f} of ${n} documents, but in ${bgF} of the background's ${bgN}, so the background does not ` +
          `hold the foreground; set ${name}.background_is_superset to false`,
      );
    }
    return name !== "gnd" && !includeNegatives && f / n < c / (c + d) ? -Infinity : score(f, b, c, d);
  };
}
