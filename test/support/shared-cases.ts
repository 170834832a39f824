import { existsSync, readFileSync } from "node:fs";
import { expect } from "vitest";

export interface SharedCase {
  id: string;
  mappings: object;
  segments: Record<string, unknown>[][];
  deletes?: string[];
  request: object;
  /** Values by their dotted path in the response. */
  expect: Record<string, unknown>;
}

const FILE = new URL("../../../shared/cases.json", import.meta.url);

/** The cases kept beside the project; none where that folder is absent. */
export const sharedCases: SharedCase[] = existsSync(FILE) ? JSON.parse(readFileSync(FILE, "utf8")) : [];

function ownValueAt(response: unknown, path: string): unknown {
  return path.split(".").reduce((value, name) => Object.getOwnPropertyDescriptor(value ?? {}, name)?.value, response);
}

export function expectCaseToHold(sharedCase: SharedCase, response: unknown): void {
  const found = Object.keys(sharedCase.expect).map((path) => [path, ownValueAt(response, path)]);
  expect(Object.fromEntries(found)).toEqual(sharedCase.expect);
}
