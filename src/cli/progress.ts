import type { LoadProgress } from "../ingest/load-options.js";
import { wholeNumber } from "./text.js";

const FIRST_AFTER_MILLIS = 300;
const EVERY_MILLIS = 100;

/** One line on a terminal that tells how far a long load has come. */
export class Progress {
  private next: number = performance.now() + FIRST_AFTER_MILLIS;
  private shown: boolean = false;

  show({ bytes, totalBytes, rows }: LoadProgress): void {
    if (!process.stderr.isTTY || process.env.TERM === "dumb" || performance.now() < this.next) return;
    this.next = performance.now() + EVERY_MILLIS;
    this.shown = true;
    const done = totalBytes ? `${Math.floor((bytes / totalBytes) * 100)}%` : `${(bytes / 1e6).toFixed(0)} MB`;
    process.stderr.write(`\rLoading: ${done}, ${wholeNumber(rows)} rows\x1b[K`);
  }

  clear(): void {
    if (this.shown) process.stderr.write("\r\x1b[K");
    this.shown = false;
  }
}
