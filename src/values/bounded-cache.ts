/** A cache whose keys come from users. Once full, it drops its oldest entry. */
export function boundedCache<T>(capacity: number): (key: string, create: () => T) => T {
  const entries = new Map<string, T>();
  return (key: string, create: () => T): T => {
    if (entries.has(key)) return entries.get(key) as T;
    const value = create();
    if (entries.size >= capacity) entries.delete(entries.keys().next().value as string);
    entries.set(key, value);
    return value;
  };
}
