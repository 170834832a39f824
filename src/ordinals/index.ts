export { OrdinalMap } from "./ordinal-map.js";
export { type Ordinals, OrdinalsBuilder } from "./ordinals-builder.js";
