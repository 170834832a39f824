/** Tasks that read files. */
export const INGEST_TASKS = {};
