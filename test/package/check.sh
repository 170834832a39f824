#!/usr/bin/env bash
# Installs the package into an empty folder, from `npm pack` or with --git from this repository, and uses it there.
set -euo pipefail
root=$(cd "$(dirname "$0")/../.." && pwd)
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

if [ "${1:-}" = --git ]; then
  source="git+file://$root"
else
  source="$folder/$(cd "$root" && npm pack --silent --pack-destination "$folder" | tail -n 1)"
fi
cd "$folder"
echo '{ "private": true, "type": "module" }' > package.json
npm install --silent "$source" @types/node@20

printf 'city,price\nOslo,3\nLima,4\nOslo,5\n' > sales.csv
cat > use.ts <<'TS'
import assert from "node:assert/strict";
import { Engine, TermwiseError } from "termwise";
import { OrdinalMap } from "termwise/ordinals";

const engine = new Engine({ threads: 2 });
const sales = await engine.createIndex("sales");
await sales.load("sales.csv");
const { aggregations } = await sales.search({
  aggs: { top: { terms: { field: "city" }, aggs: { mean: { avg: { field: "price" } } } } },
});
const mean: number | null | undefined = aggregations.top.buckets[0]?.mean.value;
assert.equal(mean, 4);
await assert.rejects(engine.openIndex("absent"), TermwiseError);
assert.equal(OrdinalMap.build([["a", "c"], ["b"]]).valueCount, 3);
TS
"$root/node_modules/.bin/tsc" --strict --module nodenext --target es2022 --lib es2022 --types node use.ts
# It does not close its engine, which must not keep the process alive.
node use.js
diff <(npx termwise terms sales.csv city --sum price --csv) <(printf 'city,doc_count,sum(price)\nOslo,2,8\nLima,1,4\n')
echo "The installed library and command work."
