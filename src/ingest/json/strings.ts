const ESCAPES: Readonly<Record<number, number>> = { 34: 34, 47: 47, 92: 92, 98: 8, 102: 12, 110: 10, 114: 13, 116: 9 };
const BACKSLASH = 92;

function codeUnit(bytes: Buffer, at: number): number {
  let unit = 0;
  for (let i = at; i < at + 4; i++) {
    const lower = bytes[i] | 32;
    if (bytes[i] >= 48 && bytes[i] <= 57) unit = unit * 16 + bytes[i] - 48;
    else if (lower >= 97 && lower <= 102) unit = unit * 16 + lower - 87;
    else return -1;
  }
  return unit;
}

/** Whether the backslash at an offset begins a valid escape. */
export function isEscape(bytes: Buffer, at: number): boolean {
  return bytes[at + 1] === 117 ? codeUnit(bytes, at + 2) >= 0 : ESCAPES[bytes[at + 1]] !== undefined;
}

/** Resolves the escapes of a valid string where it lies, which never makes it longer. Returns its new end. */
export function unescapeString(bytes: Buffer, start: number, end: number): number {
  let to = start;
  for (let at = start; at < end; ) {
    if (bytes[at] !== BACKSLASH) bytes[to++] = bytes[at++];
    else if (bytes[at + 1] !== 117) {
      bytes[to++] = ESCAPES[bytes[at + 1]];
      at += 2;
    } else {
      let units = "";
      for (; at < end && bytes[at] === BACKSLASH && bytes[at + 1] === 117; at += 6) {
        units += String.fromCharCode(codeUnit(bytes, at + 2));
      }
      to += bytes.write(units, to);
    }
  }
  return to;
}
