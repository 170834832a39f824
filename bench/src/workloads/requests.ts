/** A `terms` aggregation named after its field. */
export function terms(field: string, size: number, aggs?: object): object {
  return { [field]: { terms: { field, size }, ...(aggs && { aggs }) } };
}
