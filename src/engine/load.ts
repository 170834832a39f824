import { illegalArgument } from "../errors.js";
import { type LoadInput, type LoadReport, type LoadSource, parseLoadOptions } from "../ingest/load-options.js";
import { type Found, findInput, openInput } from "../ingest/open-input.js";
import { Spool } from "../ingest/spool.js";
import { sumOf } from "../memory/arrays.js";
import type { IndexCore } from "./index-core.js";
import { type LoadFile, type LoadJob, type LoadSizes, Progress } from "./load-job.js";
import { reportOf } from "./load-report.js";
import { SegmentLoader } from "./load-segments.js";
import { isStale, settleTypes } from "./load-types.js";

const SIZES: LoadSizes = { pieceBytes: 4 * 2 ** 20, segmentRows: 2 ** 20, segmentBytes: 48 * 2 ** 20 };

async function openFiles(inputs: readonly Found[], job: LoadJob, spool: Spool): Promise<LoadFile[]> {
  const { options, progress, core } = job;
  const files: LoadFile[] = [];
  for (const input of inputs) {
    const onBytes = (count: number): void => {
      job.check();
      if (count > 0) progress.advance(count, 0);
    };
    const warn = (message: string): void => void job.warnings.push(message);
    const { file, format } = await openInput(input, { spool, options, onBytes, warn });
    const { pieceBytes } = job.sizes;
    const { pool } = core.runtime;
    const outlining = pool.runToEnd("outlineFile", { file, format, options, pieceBytes });
    // Meanwhile the other workers load the reader's code.
    const others = files.length === 0 ? Math.min(pool.width, Math.ceil(file.size / pieceBytes)) - 1 : 0;
    for (let i = 0; i < others; i++) pool.runToEnd("loadReader", format).catch(() => {});
    const outline = await outlining;
    const { usualDecimal, commasGroup } = outline;
    const { decimal, dateOrder } = options;
    const detectDates = job.mappings.root.date_detection !== false;
    const habits = { decimal, dateOrder, usualDecimal, commasGroup, detectDates };
    files.push({ file, format, outline, habits, evidence: new Map(), objects: new Set() });
  }
  return files;
}

/** Reads files into an index: all of their rows, or none. `sizes` is for tests of the seams between pieces. */
export async function load(
  core: IndexCore,
  source: LoadSource,
  given: unknown,
  sizes: Partial<LoadSizes> = {},
): Promise<LoadReport> {
  const { signal, onProgress, ...options } = parseLoadOptions(given);
  const check = (): void => {
    signal?.throwIfAborted();
    core.checkOpen();
  };
  check();
  const sources: readonly LoadInput[] = Array.isArray(source) ? source : [source];
  if (sources.length === 0) throw illegalArgument("load needs at least one input");
  const inputs: Found[] = [];
  for (const each of sources) inputs.push(await findInput(each));
  core.runtime.pool.start();

  const share = core.runtime.heap.budget.limitBytes / 16;
  const job: LoadJob = {
    core,
    options,
    check,
    mappings: core.mappings.toData(),
    progress: new Progress(onProgress),
    warnings: [],
    sizes: {
      ...SIZES,
      pieceBytes: Math.ceil(Math.min(SIZES.pieceBytes, share / 4)),
      segmentBytes: Math.min(SIZES.segmentBytes, share),
      ...sizes,
    },
  };
  const spool = new Spool(check);
  const loader = new SegmentLoader(job);
  let report: LoadReport;
  try {
    const files = await openFiles(inputs, job, spool);
    job.progress.begin(sumOf(files, ({ outline }) => sumOf(outline.pieces, ({ bytes }) => bytes)));
    await loader.read(files);
    const types = await settleTypes(files, job);
    await loader.readAgain((piece) => isStale(piece, types), types.readings);
    report = await reportOf({ files, types, pieces: loader.pieces }, job);
    check();
    // Sealing the pending writes may find no memory, which must not happen once the fields are added.
    core.publisher.buffer.seal();
    core.mappings.merge(types.added);
    core.publisher.buffer.adopt(loader.takeSegments());
  } finally {
    await loader.discard();
    await spool.close();
  }
  await core.refresh();
  return report;
}
