import type { Bucket, Container } from "../aggregations/definition.js";
import { setOwn } from "../schema.js";

/** Renames a bucket's aggregations at every depth, from `name` to `type#name`. Pipelines must have run by then. */
export function addTypedKeys({ children, pipelines }: Container, bucket: Bucket): void {
  for (const child of children) {
    const { name, role, plan } = child;
    if (plan.kind !== "buckets" || child.children.length + child.pipelines.length === 0) continue;
    const response = (typeof role === "object" ? (bucket[name] as Bucket)[role.attachTo] : bucket[name]) as Bucket;
    for (const inner of plan.single ? [response] : Object.values(response.buckets as object))
      addTypedKeys(child, inner);
  }
  const named = [...children.filter(({ role }) => !role), ...pipelines].filter(({ name }) =>
    Object.hasOwn(bucket, name),
  );
  const responses = named.map(({ name }) => bucket[name]);
  for (const { name } of named) delete bucket[name];
  for (const [i, { name, type, plan }] of named.entries())
    setOwn(bucket, `${plan.typedKey ?? type}#${name}`, responses[i]);
}
