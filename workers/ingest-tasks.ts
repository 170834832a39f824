import type { Outline } from "../src/ingest/batch.js";
import { lineNumbers } from "../src/ingest/line-numbers.js";
import type { FormatName, OutlineJob, PieceJob, PieceResult } from "../src/ingest/read-tasks.js";
import type { Arenas } from "../src/memory/arena.js";

const readers = (): Promise<typeof import("../src/ingest/read-tasks.js")> => import("../src/ingest/read-tasks.js");

/** Tasks that read files. Their code loads on first use. */
export const INGEST_TASKS = {
  lineNumbers,
  loadReader: async (format: FormatName): Promise<void> => (await readers()).loadReader(format),
  outlineFile: async (job: OutlineJob): Promise<Outline> => (await readers()).outlineFile(job),
  readPiece: async (job: PieceJob, host: { arenas: Arenas }): Promise<PieceResult> =>
    (await readers()).readPiece(job, host),
};
