import { type InputFile, readInto } from "./input-file.js";

const BLOCK_BYTES = 2 ** 20;

/** The line, from 1, of each of some ascending offsets. Only a message needs one, so no reader counts lines. */
export function lineNumbers({ file, offsets }: { file: InputFile; offsets: number[] }): number[] {
  const block = new Uint8Array(Math.min(BLOCK_BYTES, file.size));
  let line = 1;
  let previous = 0;
  let done = 0;
  return offsets.map((offset) => {
    while (done < offset) {
      const bytes = block.subarray(0, Math.min(block.length, offset - done));
      readInto(file, done, bytes);
      line += lineEnds(bytes, previous);
      previous = bytes[bytes.length - 1];
      done += bytes.length;
    }
    return line;
  });
}

function lineEnds(bytes: Uint8Array, before: number): number {
  let count = 0;
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] > 13) continue;
    if (bytes[i] === 13 || (bytes[i] === 10 && (i > 0 ? bytes[i - 1] : before) !== 13)) count++;
  }
  return count;
}
