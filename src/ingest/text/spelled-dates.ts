import { DAY, epochDay, HOUR, type Instant, isValidDate, MINUTE, SECOND } from "../../values/calendar.js";
import * as sign from "../evidence.js";
import { DATE_ORDERS, type DateOrder } from "../load-options.js";
import { RULES_OUT } from "../readings.js";

// A cell is matched once against the shapes that dates have. Trying a date library's patterns in turn costs far more.

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const TIME =
  /(?:T|,? | at )(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? ?([ap]m)? ?(?:Z|UTC|GMT|(?:UTC|GMT)?([+-])(\d\d)(?::?(\d\d))?)?$/i;
const YEAR_FIRST = /^(\d{4})(?:([-/.])(\d{1,2})\2(\d{1,2})|年(\d{1,2})月(\d{1,2})日)$/;
/** Only slashes go with a short year: 1.2.24 and 10-11-12 are as often versions and codes. */
const NUMERIC = /^(\d{1,2})(?:([-/.]) ?(\d{1,2})\2 ?(\d{4})|\/(\d{1,2})\/(\d\d))$/;
const DAY_THEN_NAME = /^(\d{1,2})(?:st|nd|rd|th|\.)?[- /]?([a-z]{3,9})\.?,?[- /]?(\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.?[- ](\d{1,2})(?:st|nd|rd|th)?,?[- ](\d{4})$/i;

type Civil = [year: string, month: string | number, day: string];

interface Spelling {
  /** The date under each order. They are the same where the spelling settles it. */
  civil(order: DateOrder): Civil | undefined;
  time: Instant;
}

function monthOf(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function timeOf(match: RegExpExecArray | null): Instant | undefined {
  if (!match) return { millis: 0, nanos: 0 };
  const [, hours, minutes, seconds = 0, fraction = "", half, zoneSign, zoneHours = 0, zoneMinutes = 0] = match;
  if (+hours > (half ? 12 : 23) || +minutes > 59 || +seconds > 59 || +zoneHours > 18 || +zoneMinutes > 59)
    return undefined;
  const hour = half ? (+hours % 12) + (/p/i.test(half) ? 12 : 0) : +hours;
  const offset = (+zoneHours * HOUR + +zoneMinutes * MINUTE) * (zoneSign === "-" ? -1 : 1);
  const nanos = Number(fraction.padEnd(9, "0"));
  const millis = hour * HOUR + +minutes * MINUTE + +seconds * SECOND + Math.floor(nanos / 1e6) - offset;
  return { millis, nanos: nanos % 1e6 };
}

function civilOf(date: string): Spelling["civil"] | undefined {
  const numeric = NUMERIC.exec(date);
  if (numeric) {
    const [first, second, last] = [numeric[1], numeric[3] ?? numeric[5], numeric[4] ?? numeric[6]];
    const ymd: Civil | undefined = last.length === 2 && first.length === 2 ? [first, second, last] : undefined;
    return (order) => (order === "ymd" ? ymd : order === "dmy" ? [last, second, first] : [last, first, second]);
  }
  const sorted = YEAR_FIRST.exec(date);
  if (sorted) return () => [sorted[1], sorted[3] ?? sorted[5], sorted[4] ?? sorted[6]];
  const british = DAY_THEN_NAME.exec(date);
  if (british) return () => [british[3], monthOf(british[2]), british[1]];
  const american = NAME_THEN_DAY.exec(date);
  return american ? () => [american[3], monthOf(american[1]), american[2]] : undefined;
}

function spellingOf(given: string): Spelling | undefined {
  if (given.length < 6 || given.length > 60 || !/\d\d/.test(given)) return undefined;
  const text = given.replace(/\s+/g, " ").replace(WEEKDAY, "");
  const match = TIME.exec(text);
  const civil = civilOf(text.slice(0, match?.index));
  const time = civil && timeOf(match);
  return civil && time && { civil, time };
}

function dayOf(civil: Civil | undefined): number | undefined {
  if (!civil) return undefined;
  const [given, month, day] = civil.map(Number);
  const year = civil[0].length > 2 ? given : given + (given < 69 ? 2000 : 1900);
  return isValidDate(year, month, day) ? epochDay(year, month, day) : undefined;
}

/** The instant that a text spells. Without a zone it is in UTC. */
export function spelledDate(text: string, order: DateOrder): Instant | undefined {
  const spelling = spellingOf(text);
  const day = dayOf(spelling?.civil(order));
  if (!spelling || day === undefined) return undefined;
  return { millis: day * DAY + spelling.time.millis, nanos: spelling.time.nanos };
}

/** What a text shows if it is a date, and otherwise 0. */
export function dateSigns(text: string): number {
  const spelling = spellingOf(text);
  if (!spelling) return 0;
  let signs = sign.DATE;
  let first: number | undefined;
  for (const order of DATE_ORDERS) {
    const civil = spelling.civil(order);
    const day = dayOf(civil);
    first ??= day;
    if (day === undefined) signs |= RULES_OUT[order];
    else signs |= (day === first ? 0 : sign.DOUBTFUL_DATE) | (civil?.[0].length === 2 ? sign.SHORT_YEAR : 0);
  }
  return first === undefined ? 0 : signs;
}
