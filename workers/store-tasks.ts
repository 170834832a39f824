/** Tasks that write and read segment files. */
export const STORE_TASKS = {};
