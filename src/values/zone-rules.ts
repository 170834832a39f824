import { civilDate, DAY, epochDay, isLeapYear, SECOND, weekdayOf } from "./calendar.js";

/** A change of a zone's offset: `before` holds until the instant `at`, and `after` from it. All are milliseconds. */
export interface Transition {
  readonly at: number;
  readonly before: number;
  readonly after: number;
}

interface YearRules {
  /** The offset just before the year starts. */
  readonly initial: number;
  readonly transitions: readonly Transition[];
}

/** The time zone database records no change before the 1840s. */
const FIRST_YEAR = 1840;
/** From here on every zone repeats one rule, so years with the same calendar have the same transitions. */
const FIRST_REPEATING_YEAR = 2101;
/** Under the shortest time, a week, for which a zone has left an offset and then returned to it. */
const PROBE_STEP = 4 * DAY;

const yearOf = (millis: number): number => civilDate(Math.floor(millis / DAY)).year;
const startOf = (year: number): number => epochDay(year, 1, 1) * DAY;
const calendarOf = (year: number): number => weekdayOf(epochDay(year, 1, 1)) + (isLeapYear(year) ? 7 : 0);

/** For each of the 14 calendars, a repeating year that has it. */
const MODEL_YEARS = new Map<number, number>();
for (let year = FIRST_REPEATING_YEAR + 27; year >= FIRST_REPEATING_YEAR; year--)
  MODEL_YEARS.set(calendarOf(year), year);

/** A region's transitions. The runtime only tells the offset at an instant, and slowly, so each year is probed once. */
export class ZoneRules {
  readonly #probe: (millis: number) => number;
  readonly #years = new Map<number, YearRules>();
  // The stretch of constant offset that was asked about last.
  #from = 0;
  #until = 0;
  #offset = 0;

  constructor(probe: (millis: number) => number) {
    this.#probe = probe;
  }

  offsetAt(millis: number): number {
    if (millis >= this.#from && millis < this.#until) return this.#offset;
    const year = yearOf(millis);
    const { initial, transitions } = this.#rulesOf(year);
    const previous = transitions.findLast(({ at }) => at <= millis);
    this.#from = previous?.at ?? startOf(year);
    this.#until = transitions.find(({ at }) => at > millis)?.at ?? startOf(year + 1);
    this.#offset = previous?.after ?? initial;
    return this.#offset;
  }

  firstTransition(after: number, until: number): Transition | undefined {
    for (let year = Math.max(yearOf(after), FIRST_YEAR); startOf(year) <= until; year++) {
      const found = this.#rulesOf(year).transitions.find(({ at }) => at > after);
      if (found) return found.at <= until ? found : undefined;
    }
    return undefined;
  }

  lastTransition(after: number, until: number): Transition | undefined {
    for (let year = yearOf(until); year >= FIRST_YEAR && startOf(year + 1) > after; year--) {
      const found = this.#rulesOf(year).transitions.findLast(({ at }) => at <= until);
      if (found) return found.at > after ? found : undefined;
    }
    return undefined;
  }

  #rulesOf(year: number): YearRules {
    if (year < FIRST_REPEATING_YEAR) return this.#probed(Math.max(year, FIRST_YEAR));
    const model = MODEL_YEARS.get(calendarOf(year)) ?? FIRST_REPEATING_YEAR;
    const { initial, transitions } = this.#probed(model);
    const shift = startOf(year) - startOf(model);
    return { initial, transitions: transitions.map(({ at, before, after }) => ({ at: at + shift, before, after })) };
  }

  #probed(year: number): YearRules {
    const known = this.#years.get(year);
    if (known) return known;
    const last = startOf(year + 1) - SECOND;
    let time = startOf(year) - SECOND;
    let before = this.#probe(time);
    const transitions: Transition[] = [];
    const rules = { initial: before, transitions };
    while (time < last) {
      const ahead = Math.min(time + PROBE_STEP, last);
      if (this.#probe(ahead) === before) {
        time = ahead;
        continue;
      }
      time = this.#firstChange(time, ahead, before);
      const after = this.#probe(time);
      transitions.push({ at: time, before, after });
      before = after;
    }
    this.#years.set(year, rules);
    return rules;
  }

  /** Bisects to the second, on which every transition falls. */
  #firstChange(from: number, to: number, offset: number): number {
    let low = from / SECOND;
    let high = to / SECOND;
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (this.#probe(middle * SECOND) === offset) low = middle;
      else high = middle;
    }
    return high * SECOND;
  }
}
