/** The tests that do not pass, by the reason why. */
export const KNOWN_FAILURES = {};
