// Node takes about half a millisecond to load a module, in the command and in every worker, so the source is bundled.
// Each entry is bundled apart, since sharing code between them would cut it into many more files.
import { isAbsolute } from "node:path";
import { build } from "rolldown";

const bundle = (name, ...entries) => ({
  input: Object.fromEntries(entries.map((entry) => [entry, `${entry}.ts`])),
  platform: "node",
  external: (id, importer) => importer !== undefined && /^[@a-z]/i.test(id) && !isAbsolute(id),
  output: {
    dir: "dist",
    chunkFileNames: `src/chunks/${name}-[name].js`,
    comments: false,
    codeSplitting: { groups: [{ name: "start", tags: ["$initial"] }] },
  },
});

await build([
  bundle("library", "src/index", "src/ordinals/index"),
  bundle("command", "src/cli/main"),
  bundle("worker", "workers/worker"),
  // For the conformance runner.
  bundle("json", "src/json/exact-json"),
]);
