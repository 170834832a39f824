import { readBlock } from "../src/store/read-task.js";

/** Tasks that read stored files. Writing them waits on the disk alone, and so takes no worker. */
export const STORE_TASKS = { readBlock };
