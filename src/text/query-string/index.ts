export { parseQueryString } from "./classic.js";
export { parseSimpleQueryString } from "./simple.js";
export type { QueryNode } from "./tree.js";
