import { TermwiseError } from "../errors.js";
import type { Fault, Outline, Remark } from "../ingest/batch.js";
import type { Evidence } from "../ingest/evidence.js";
import type { InputFile } from "../ingest/input-file.js";
import { type LoadOptions, type ReadOptions, theOption } from "../ingest/load-options.js";
import type { FormatName } from "../ingest/read-tasks.js";
import type { Habits } from "../ingest/readings.js";
import type { MappingData } from "../mapping/parse-mappings.js";
import type { IndexCore } from "./index-core.js";

export interface LoadSizes {
  /** How much of a file one task reads. */
  pieceBytes: number;
  /** A segment is built once its pieces reach either of these. */
  segmentRows: number;
  segmentBytes: number;
}

/** One call of `load`. */
export interface LoadJob {
  core: IndexCore;
  options: ReadOptions;
  sizes: LoadSizes;
  /** The index's mappings when it began. */
  mappings: MappingData;
  progress: Progress;
  warnings: string[];
  /** Throws if it has been aborted, or the index closed. */
  check(): void;
}

/** A file, with what its pieces have shown so far. */
export interface LoadFile {
  file: InputFile;
  format: FormatName;
  outline: Outline;
  habits: Habits;
  evidence: Map<string, Evidence>;
  objects: Set<string>;
}

export class Progress {
  private readonly listener: LoadOptions["onProgress"];
  private bytes: number = 0;
  private totalBytes: number | undefined;
  private rows: number = 0;

  constructor(listener: LoadOptions["onProgress"]) {
    this.listener = listener;
  }

  /** Counts from 0 again, now that the size of the work is known. */
  begin(totalBytes: number): void {
    this.totalBytes = totalBytes;
    this.bytes = 0;
  }

  advance(bytes: number, rows: number): void {
    this.bytes += bytes;
    this.rows += rows;
    this.listener?.({ bytes: this.bytes, totalBytes: this.totalBytes, rows: this.rows });
  }
}

/** Puts the file and the line or row in front of each remark. One at a negative position is about the whole file. */
export async function placed({ file, format }: LoadFile, remarks: Remark[], { core }: LoadJob): Promise<string[]> {
  const isText = format === "csv" || format === "json";
  const offsets = remarks.flatMap(({ at }) => (at < 0 ? [] : at)).sort((a, b) => a - b);
  const numbers =
    isText && offsets.length > 0
      ? await core.runtime.pool.runToEnd("lineNumbers", { file, offsets })
      : offsets.map((row) => row + 1);
  return remarks.map(({ at, message }) => {
    const place = at < 0 ? "" : `, ${isText ? "line" : "row"} ${numbers[offsets.indexOf(at)]}`;
    return `${file.name}${place}: ${message}`;
  });
}

export async function faultError(file: LoadFile, fault: Fault, job: LoadJob): Promise<TermwiseError> {
  const [message] = await placed(file, [fault], job);
  return new TermwiseError(
    fault.strict ? "strict_dynamic_mapping_exception" : "document_parsing_exception",
    fault.fatal ? message : `${message}; ${theOption("skipMalformed")} skips such rows`,
  );
}
