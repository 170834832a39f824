import type { Definition } from "../definition.js";

export const PIPELINE_TYPES: readonly [type: string, define: Definition][] = [];
