import { FIELDS, type Field, type Findings, type LocalTime } from "./date-fields.js";

export const NO_MATCH = -1;

/** One element of a date pattern. */
export interface Token {
  /** Set on numbers: how many digits it always takes, or 0 if that varies. */
  readonly digits?: number;
  print(time: LocalTime): string;
  /** Returns the position after the element, or NO_MATCH. A number leaves `reserved` digits to those that follow. */
  parse(text: string, position: number, findings: Findings, reserved: number): number;
}

export function literal(value: string): Token {
  return {
    print: (): string => value,
    parse: (text: string, position: number): number =>
      text.startsWith(value, position) ? position + value.length : NO_MATCH,
  };
}

/** The end of a run of `min` to `max` digits that leaves `reserved` more unread, or NO_MATCH. */
function digitsEnd(text: string, start: number, [min, max]: Widths, reserved: number): number {
  const limit = Math.min(text.length, start + max + reserved);
  let end = start;
  while (end < limit && text.charCodeAt(end) >= 48 && text.charCodeAt(end) <= 57) end++;
  if (end - start < min) return NO_MATCH;
  return Math.max(start + min, end - reserved);
}

function digitsValue(text: string, start: number, end: number): number {
  let value = 0;
  for (let i = start; i < end; i++) value = value * 10 + text.charCodeAt(i) - 48;
  return value;
}

/** The fewest and the most digits that a number is read from. */
type Widths = readonly [min: number, max: number];

function unsigned(
  widths: Widths,
  field: Field,
  convert: (value: number, digits: number) => number,
): Omit<Token, "print"> {
  return {
    digits: widths[0] === widths[1] ? widths[0] : 0,
    parse(text: string, position: number, findings: Findings, reserved: number): number {
      const end = digitsEnd(text, position, widths, reserved);
      if (end !== NO_MATCH) findings.push([field, convert(digitsValue(text, position, end), end - position)]);
      return end;
    },
  };
}

export function number(field: Field, padding: number, widths: Widths): Token {
  const read = FIELDS[field];
  return {
    ...unsigned(widths, field, (value) => value),
    print: (time: LocalTime): string => String(read(time)).padStart(padding, "0"),
  };
}

/** Two digits stand for 2000 to 2099. */
export function shortYear(field: Field): Token {
  return {
    ...unsigned([2, 2], field, (value) => 2000 + value),
    print: (time: LocalTime): string => String(Math.abs(FIELDS[field](time)) % 100).padStart(2, "0"),
  };
}

/** A year of `widths` digits, or a longer one with a sign, as ISO 8601 has it: `+12345`. */
export function year(field: Field, padding: number, widths: Widths): Token {
  const plain = number(field, padding, widths);
  const signed: Widths = [widths[0], Math.max(widths[1], 9)];
  return {
    digits: plain.digits,
    print(time: LocalTime): string {
      const value = FIELDS[field](time);
      const digits = String(Math.abs(value)).padStart(padding, "0");
      if (value < 0) return `-${digits}`;
      return padding >= 4 && digits.length > padding ? `+${digits}` : digits;
    },
    parse(text: string, position: number, findings: Findings, reserved: number): number {
      const sign = text[position];
      if (sign !== "-" && sign !== "+") return plain.parse(text, position, findings, reserved);
      const end = digitsEnd(text, position + 1, signed, reserved);
      if (end === NO_MATCH || (sign === "+" && end - position - 1 <= padding)) return NO_MATCH;
      const size = digitsValue(text, position + 1, end);
      findings.push([field, sign === "-" ? -size : size]);
      return end;
    },
  };
}

/** The fraction of a second. It prints `printed` digits, dropping trailing zeros down to the fewest. */
export function fraction(printed: Widths, parsed: Widths): Token {
  return {
    ...unsigned(parsed, "nano", (value, digits) => value * 10 ** (9 - digits)),
    print(time: LocalTime): string {
      const digits = String(time.nanoOfSecond).padStart(9, "0");
      let end = printed[1];
      while (end > printed[0] && digits[end - 1] === "0") end--;
      return digits.slice(0, end);
    },
  };
}

/** A field written as a word. `names[0]` stands for the value `first`. */
export function named(field: Field, names: readonly string[], first: number): Token {
  return {
    print: (time: LocalTime): string => names[FIELDS[field](time) - first],
    parse(text: string, position: number, findings: Findings): number {
      const index = names.findIndex((name) => text.startsWith(name, position));
      if (index < 0) return NO_MATCH;
      findings.push([field, index + first]);
      return position + names[index].length;
    },
  };
}

export function sequence(tokens: readonly Token[]): Token {
  // In "Hmmss" the hour must leave four digits unread.
  const reserved = tokens.map(() => 0);
  for (let i = tokens.length - 2; i >= 0; i--) {
    const following = tokens[i + 1].digits;
    if (following) reserved[i] = following + reserved[i + 1];
  }
  return {
    print(time: LocalTime): string {
      let text = "";
      for (const token of tokens) text += token.print(time);
      return text;
    },
    parse(text: string, position: number, findings: Findings): number {
      let end = position;
      for (let i = 0; i < tokens.length && end !== NO_MATCH; i++) {
        end = tokens[i].parse(text, end, findings, reserved[i]);
      }
      return end;
    },
  };
}

export function optional(section: Token): Token {
  return {
    print: section.print,
    parse(text: string, position: number, findings: Findings): number {
      const found = findings.length;
      const end = section.parse(text, position, findings, 0);
      if (end !== NO_MATCH) return end;
      findings.length = found;
      return position;
    },
  };
}

/** Pads on the left with spaces, as in syslog's "Feb  3". */
export function padded(token: Token, width: number): Token {
  return {
    print: (time: LocalTime): string => token.print(time).padStart(width),
    parse(text: string, position: number, findings: Findings): number {
      const end = position + width;
      let start = position;
      while (start < end && text[start] === " ") start++;
      return token.parse(text.slice(0, end), start, findings, 0) === end ? end : NO_MATCH;
    },
  };
}
