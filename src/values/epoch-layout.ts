import { fromEpochNanos, type Instant, NANOS_PER_MILLI, toEpochNanos } from "./calendar.js";
import type { Layout } from "./date-pattern.js";
import type { TimeZone } from "./time-zone.js";

/** A decimal count of milliseconds or seconds since 1970, down to the nanosecond. No time zone changes it. */
export function epochLayout(unitMillis: 1 | 1000): Layout {
  const places = unitMillis === 1 ? 6 : 9;
  const shape = new RegExp(`^-?\\d{1,19}(?:\\.\\d{0,${places}})?$`);
  return {
    parse(text: string, _zone: TimeZone, roundUp: boolean): Instant | undefined {
      if (!shape.test(text)) return undefined;
      const point = text.indexOf(".");
      if (point >= 0) return fromEpochNanos(BigInt(text.slice(0, point) + text.slice(point + 1).padEnd(places, "0")));
      // Adding 0 turns -0 into 0.
      const millis = Number(text) * unitMillis + 0;
      if (!roundUp) return { millis, nanos: 0 };
      return { millis: millis + unitMillis - 1, nanos: NANOS_PER_MILLI - 1 };
    },
    print(instant: Instant): string {
      if (instant.nanos === 0) return String(instant.millis / unitMillis);
      const nanos = toEpochNanos(instant);
      const digits = String(nanos < 0n ? -nanos : nanos).padStart(places + 1, "0");
      return `${nanos < 0n ? "-" : ""}${digits.slice(0, -places)}.${digits.slice(-places).replace(/0+$/, "")}`;
    },
  };
}
