import * as v from "valibot";
import { at, illegalArgument } from "../../errors.js";
import { valueList } from "../../query/types/terms.js";
import { custom, integer, isObject, options, type Scalar, type Schema } from "../../schema.js";

interface Partition {
  partition: number;
  num_partitions: number;
}

export interface IncludeExclude {
  include?: string | Scalar[] | Partition;
  exclude?: string | Scalar[];
}

const partition = v.pipe(
  options({ partition: integer(0), num_partitions: integer(1, 2 ** 31 - 1) }),
  v.check((given) => given.partition < given.num_partitions, "partition must be less than num_partitions"),
);

const pattern = custom<string>("a regular expression or an array of values", (value) => typeof value === "string");

const exclude: Schema<string | Scalar[]> = v.lazy((value) => (Array.isArray(value) ? valueList : pattern));
const include: Schema<string | Scalar[] | Partition> = v.lazy((value) => (isObject(value) ? partition : exclude));

export const includeExcludeOptions = { include: v.optional(include), exclude: v.optional(exclude) };

type PartitionTest = { kind: "partition"; partition: number; partitions: number };

/** Makes the two tests, given how a field reads a list and a pattern. */
export function testsOf<Test>(
  given: IncludeExclude,
  read: { list(values: Scalar[]): Test | undefined; pattern(source: string): Test },
): { include?: Test | PartitionTest; exclude?: Test } {
  const test = (name: string, value: string | Scalar[] | undefined): Test | undefined =>
    value === undefined ? undefined : at(name, () => (Array.isArray(value) ? read.list(value) : read.pattern(value)));
  if (typeof given.include !== "object" || Array.isArray(given.include)) {
    return { include: test("include", given.include), exclude: test("exclude", given.exclude) };
  }
  if (given.exclude !== undefined) throw illegalArgument("a partition cannot go with exclude");
  return {
    include: { kind: "partition", partition: given.include.partition, partitions: given.include.num_partitions },
  };
}
