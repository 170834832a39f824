import { TermwiseError } from "../../errors.js";
import { asArray, asBoolean, asNumber, type Code, constant, derived, type Fault, type Run } from "./code.js";
import * as moving from "./moving-functions.js";
import { narrow } from "./operators.js";

/** A constant, which takes no list of arguments, or a function. */
export interface Member {
  arity?: number;
  compile(operands: readonly Code[], fault: Fault): Code;
}

function value(number: number, type: Code["type"] = "number"): Member {
  return { compile: (_, fault) => constant(type, number, fault) };
}

function ofOne(compute: (x: number) => number | boolean, type: Code["type"] = "number"): Member {
  return {
    arity: 1,
    compile(operands, fault) {
      const x = asNumber(operands[0]);
      return derived(type, operands, fault, (params) => compute(x(params)));
    },
  };
}

function ofTwo(compute: (x: number, y: number) => number): Member {
  return {
    arity: 2,
    compile(operands, fault) {
      const [x, y] = operands.map(asNumber);
      return derived("number", operands, fault, (params) => compute(x(params), y(params)));
    },
  };
}

function ofWindow(
  arity: number,
  compute: (values: readonly number[] | Float64Array, ...rest: number[]) => number,
): Member {
  return {
    arity,
    compile(operands, fault) {
      const values = asArray(operands[0]);
      const rest = operands.slice(1).map(asNumber);
      return derived("number", operands, fault, (params) => compute(values(params), ...rest.map((run) => run(params))));
    },
  };
}

const holtWinters: Member = {
  arity: 6,
  compile(operands, fault) {
    const values = asArray(operands[0]);
    const [alpha, beta, gamma, period] = operands.slice(1, 5).map(asNumber);
    const multiplicative = asBoolean(operands[5]);
    const smoothing: Run<moving.Smoothing> = (params) => ({
      alpha: alpha(params),
      beta: beta(params),
      gamma: gamma(params),
      period: period(params),
      multiplicative: multiplicative(params),
    });
    return derived("number", operands, fault, (params) => {
      const [window, settings] = [values(params), smoothing(params)];
      try {
        return moving.holtWinters(window, settings);
      } catch (error) {
        throw error instanceof TermwiseError ? fault(error.message) : error;
      }
    });
  },
};

/** Rounds a half to the even neighbour. */
function rint(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

function ieeeRemainder(x: number, y: number): number {
  const divisor = Math.abs(y);
  let rest = Math.abs(x) % (2 * divisor);
  if (rest > divisor / 2) {
    rest -= divisor;
    if (rest >= divisor / 2) rest -= divisor;
  }
  return x < 0 ? -rest : rest;
}

const SAME_AS_JAVASCRIPT = [
  ...(["abs", "acos", "asin", "atan", "cbrt", "ceil", "cos", "cosh", "exp", "expm1"] as const),
  ...(["floor", "log", "log10", "log1p", "sin", "sinh", "sqrt", "tan", "tanh"] as const),
];

const MATH: Readonly<Record<string, Member>> = {
  ...Object.fromEntries(SAME_AS_JAVASCRIPT.map((name) => [name, ofOne(Math[name])])),
  E: value(Math.E),
  PI: value(Math.PI),
  atan2: ofTwo(Math.atan2),
  copySign: ofTwo((x, y) => (y < 0 || Object.is(y, -0) ? -Math.abs(x) : Math.abs(x))),
  hypot: ofTwo(Math.hypot),
  IEEEremainder: ofTwo(ieeeRemainder),
  max: ofTwo(Math.max),
  min: ofTwo(Math.min),
  pow: ofTwo(Math.pow),
  rint: ofOne(rint),
  round: ofOne((x) => narrow(Math.round(x), 64), "integer"),
  signum: ofOne(Math.sign),
  toDegrees: ofOne((x) => x * (180 / Math.PI)),
  toRadians: ofOne((x) => x * (Math.PI / 180)),
};

const TESTS: Readonly<Record<string, Member>> = {
  isNaN: ofOne(Number.isNaN, "boolean"),
  isInfinite: ofOne((x) => Math.abs(x) === Infinity, "boolean"),
};

function table(members: Readonly<Record<string, Member>>): ReadonlyMap<string, Member> {
  return new Map(Object.entries(members));
}

export const CLASSES: ReadonlyMap<string, ReadonlyMap<string, Member>> = new Map(
  Object.entries({
    Math: table(MATH),
    Double: table({
      ...TESTS,
      isFinite: ofOne(Number.isFinite, "boolean"),
      NaN: value(Number.NaN),
      POSITIVE_INFINITY: value(Infinity),
      NEGATIVE_INFINITY: value(-Infinity),
      MAX_VALUE: value(Number.MAX_VALUE),
      MIN_VALUE: value(Number.MIN_VALUE),
    }),
    Integer: table({ MAX_VALUE: value(2 ** 31 - 1, "integer"), MIN_VALUE: value(-(2 ** 31), "integer") }),
    Long: table({ MAX_VALUE: value(2 ** 63, "integer"), MIN_VALUE: value(-(2 ** 63), "integer") }),
    MovingFunctions: table({
      max: ofWindow(1, moving.max),
      min: ofWindow(1, moving.min),
      sum: ofWindow(1, moving.sum),
      stdDev: ofWindow(2, moving.stdDev),
      unweightedAvg: ofWindow(1, moving.unweightedAvg),
      linearWeightedAvg: ofWindow(1, moving.linearWeightedAvg),
      ewma: ofWindow(2, moving.ewma),
      holt: ofWindow(3, moving.holt),
      holtWinters,
    }),
  }),
);

/** Called without a class, as in Lucene's expressions. */
export const FUNCTIONS: ReadonlyMap<string, Member> = table({
  ...Object.fromEntries(Object.entries(MATH).filter(([, member]) => member.arity)),
  acosh: ofOne(Math.acosh),
  asinh: ofOne(Math.asinh),
  atanh: ofOne(Math.atanh),
  ln: ofOne(Math.log),
  logn: ofTwo((base, x) => Math.log(x) / Math.log(base)),
});

/** Called on a number, as in `params.x.isNaN()`. */
export const METHODS: ReadonlyMap<string, Member> = table({
  ...TESTS,
  doubleValue: ofOne((x) => x),
  floatValue: ofOne(Math.fround),
  longValue: ofOne((x) => narrow(x, 64), "integer"),
  intValue: ofOne((x) => narrow(x, 32), "integer"),
});
