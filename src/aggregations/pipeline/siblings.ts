import * as v from "valibot";
import { statisticsOf } from "../../collect/metrics/statistics.js";
import { check, flag, options } from "../../schema.js";
import type { AggregationContext, Bucket, Definition } from "../definition.js";
import { EXTENDED_STATS, EXTENDED_VALUES, extendedResponse, sigmaOption } from "../metric/extended-stats.js";
import { namedValues, ONE_VALUE, valueResponse } from "../metric/moments-plan.js";
import { distribution, percentsOption } from "../metric/percentiles.js";
import { STATS, statsResponse } from "../metric/stats.js";
import { type GapPolicy, pathOptions, printerOf, seriesAt } from "./paths.js";
import { type Pipeline, putResponse } from "./pipeline.js";

interface Summary extends Pick<Pipeline, "typedKey" | "values"> {
  respond(values: number[], labels: string[]): Bucket;
}

/** A pipeline that sums up a value over the buckets of a sibling. */
function over(
  given: { buckets_path: string; gap_policy: GapPolicy },
  context: AggregationContext,
  { respond, ...rest }: Summary,
): Pipeline {
  let series: ReturnType<typeof seriesAt>;
  return {
    kind: "pipeline",
    ...rest,
    link(siblings) {
      series = seriesAt(given.buckets_path, siblings, given.gap_policy);
    },
    apply(buckets) {
      for (const bucket of buckets) {
        const points = series(bucket);
        putResponse(
          bucket,
          context,
          respond(
            points.map(([, value]) => value),
            points.map(([label]) => label),
          ),
        );
      }
      return buckets;
    },
  };
}

const schema = options(pathOptions);

export function singleValueBucket(statistic: "avg" | "max" | "min" | "sum"): Definition {
  const namesKeys = statistic === "min" || statistic === "max";
  return (body, context) => {
    const given = check(schema, body, context.place);
    const print = printerOf(given, context);
    const respond = (values: number[], labels: string[]): Bucket => {
      const [value] = statisticsOf(values, [statistic]);
      return {
        ...valueResponse(value, print),
        ...(namesKeys && { keys: labels.filter((_, i) => values[i] === value) }),
      };
    };
    return over(given, context, {
      typedKey: namesKeys ? "bucket_metric_value" : "simple_value",
      values: ONE_VALUE,
      respond,
    });
  };
}

export const statsBucket: Definition = (body, context) => {
  const given = check(schema, body, context.place);
  const print = printerOf(given, context);
  return over(given, context, {
    values: namedValues(STATS),
    respond: (values) => statsResponse(statisticsOf(values, STATS), 0, { print }),
  });
};

const extendedSchema = options({ ...pathOptions, sigma: sigmaOption });

export const extendedStatsBucket: Definition = (body, context) => {
  const given = check(extendedSchema, body, context.place);
  const print = printerOf(given, context);
  const respond = (values: number[]): Bucket =>
    extendedResponse(statisticsOf(values, EXTENDED_STATS, given.sigma), 0, print);
  return over(given, context, { values: EXTENDED_VALUES, respond });
};

const percentilesSchema = options({ ...pathOptions, percents: percentsOption, keyed: v.optional(flag, true) });

export const percentilesBucket: Definition = (body, context) => {
  const given = check(percentilesSchema, body, context.place);
  const values = distribution(given.percents, { keyed: given.keyed, print: printerOf(given, context) });
  // As in Elasticsearch, each is the nearest of the values, not one between two.
  const respond = (found: number[]): Bucket => {
    const sorted = Float64Array.from(found).sort();
    return values.render(
      Float64Array.from(given.percents, (percent) => sorted[Math.round((percent / 100) * (sorted.length - 1))] ?? NaN),
      0,
    );
  };
  return over(given, context, { values, respond });
};
