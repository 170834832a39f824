/** Whether a name fits a pattern in which `*` stands for any text. */
export function fitsPattern(pattern: string, name: string): boolean {
  if (!pattern.includes("*")) return pattern === name;
  const [head, ...parts] = pattern.split("*");
  const tail = parts.pop() as string;
  if (!name.startsWith(head)) return false;
  let next = head.length;
  for (const part of parts) {
    const found = name.indexOf(part, next);
    if (found < 0) return false;
    next = found + part.length;
  }
  return name.length - tail.length >= next && name.endsWith(tail);
}

/** Whether any of the patterns fits a path, or an object around it. */
export function coversPath(patterns: readonly string[], path: string): boolean {
  for (let end = path.length; end > 0 && patterns.length > 0; end = path.lastIndexOf(".", end - 1)) {
    const outer = path.slice(0, end);
    if (patterns.some((pattern) => fitsPattern(pattern, outer))) return true;
  }
  return false;
}
