// Kernels are AssemblyScript. Every thread shares their memory, so they keep no static data and allocate nothing.
// An address of 0 stands for "absent". Buffers are padded, so a kernel may read or write 128 bytes past its last row.
export * from "./bitsets";
export * from "./buckets";
export * from "./columns";
export * from "./counts";
export * from "./cube";
export * from "./dictionary";
export * from "./distinct";
export * from "./fold";
export * from "./hash";
export * from "./intern";
export * from "./intervals";
export * from "./joins";
export * from "./moments";
export * from "./ordinals";
export * from "./pages";
export * from "./predicates";
export * from "./quantiles";
export * from "./ranking";
export * from "./rows";
export * from "./runs";
export * from "./sieve";
export * from "./sorting";
export * from "./sums";
export { writeTables } from "./tables";
export * from "./top-counts";
