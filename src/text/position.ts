/** Names a place in a text for an error message: characters count from 1, as an editor's columns do. */
export function position(text: string, offset: number): string {
  return offset >= text.length ? "at the end" : `at character ${[...text.slice(0, offset)].length + 1}`;
}
