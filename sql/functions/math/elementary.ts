// Powers, logarithms and trigonometry, all in doubles.
import { DOUBLE, INT, LONG } from '../../columnar/data-type.ts';
import { type Exact, multiplyExact } from '../../columnar/values/exact.ts';
import { scalar } from '../declare.ts';
import type { CallRequest, ScalarFunction } from '../definition.ts';

/** Spark shows most of these names in capitals, but not their aliases. */
const SHOWN_AS_WRITTEN = ['ln', 'pow', 'rint', 'sign'];

const display = (args: readonly string[], { name }: CallRequest): string =>
  `${SHOWN_AS_WRITTEN.includes(name) ? name : name.toUpperCase()}(${args.join(', ')})`;

type Row = readonly [name: string, evaluate: (x: number) => number, summary: string, argument: string, result: string];

const unary = ([name, evaluate, summary, argument, result]: Row): ScalarFunction =>
  scalar({
    names: [name],
    takes: { expr: DOUBLE },
    returns: DOUBLE,
    summary,
    example: [`${name}(${argument})`, result],
    display,
    evaluate,
  });

/** NULL at `bound` and below. */
const logarithm = ([name, log, summary, argument, result]: Row, bound = 0): ScalarFunction =>
  scalar({
    names: [name],
    takes: { expr: DOUBLE },
    returns: DOUBLE,
    nullable: true,
    summary,
    example: [`${name}(${argument})`, result],
    display,
    evaluate: (x: number) => (x <= bound ? null : log(x)),
  });

function roundHalfEven(x: number): number {
  const rounded = Math.round(x);
  return rounded - x === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

const ROWS: readonly Row[] = [
  ['sqrt', Math.sqrt, 'The square root.', '2.25', '1.5'],
  ['cbrt', Math.cbrt, 'The cube root.', '-8', '-2.0'],
  ['exp', Math.exp, 'e to a power.', '0', '1.0'],
  ['expm1', Math.expm1, 'e to a power, less 1, accurate near zero.', '1e-20', '1.0E-20'],
  ['sin', Math.sin, 'The sine of an angle in radians.', 'pi() / 2', '1.0'],
  ['cos', Math.cos, 'The cosine of an angle in radians.', 'pi()', '-1.0'],
  ['tan', Math.tan, 'The tangent of an angle in radians.', '0', '0.0'],
  ['cot', (x) => 1 / Math.tan(x), 'The cotangent of an angle in radians.', '0', 'Infinity'],
  ['sec', (x) => 1 / Math.cos(x), 'The secant of an angle in radians.', 'pi()', '-1.0'],
  ['csc', (x) => 1 / Math.sin(x), 'The cosecant of an angle in radians.', 'pi() / 2', '1.0'],
  ['asin', Math.asin, 'The inverse sine, in radians.', '1', '1.5707963267948966'],
  ['acos', Math.acos, 'The inverse cosine, in radians.', '-1', '3.141592653589793'],
  ['atan', Math.atan, 'The inverse tangent, in radians.', '1', '0.7853981633974483'],
  ['sinh', Math.sinh, 'The hyperbolic sine.', '1', '1.1752011936438014'],
  ['cosh', Math.cosh, 'The hyperbolic cosine.', '0', '1.0'],
  ['tanh', Math.tanh, 'The hyperbolic tangent.', '100', '1.0'],
  ['asinh', Math.asinh, 'The inverse hyperbolic sine.', 'sinh(2)', '2.0'],
  ['acosh', Math.acosh, 'The inverse hyperbolic cosine.', '0.5', 'NaN'],
  ['atanh', Math.atanh, 'The inverse hyperbolic tangent.', '1', 'Infinity'],
  ['degrees', (x) => x * (180 / Math.PI), 'An angle in radians, as degrees.', 'pi() / 2', '90.0'],
  ['radians', (x) => x * (Math.PI / 180), 'An angle in degrees, as radians.', '90', '1.5707963267948966'],
  ['rint', roundHalfEven, 'The nearest whole number as a DOUBLE, with halves going to the even one.', '4.5', '4.0'],
];

const constant = (name: string, value: number, summary: string): ScalarFunction =>
  scalar({
    names: [name],
    takes: {},
    returns: DOUBLE,
    summary,
    example: [`${name}()`, `${value}`],
    display,
    evaluate: () => value,
  });

const MAX_FACTORIAL = 20;
const factorial = (n: number): Exact => (n === 0 ? 1 : multiplyExact(n, factorial(n - 1)));

export const ELEMENTARY: readonly ScalarFunction[] = [
  ...ROWS.map(unary),
  logarithm(['ln', Math.log, 'The natural logarithm. NULL unless the argument is positive.', 'e()', '1.0']),
  logarithm(['log10', Math.log10, 'The logarithm to base 10.', '1000', '3.0']),
  logarithm(['log2', (x) => Math.log(x) / Math.LN2, 'The logarithm to base 2.', '1024', '10.0']),
  logarithm(['log1p', Math.log1p, 'The natural logarithm of 1 more than the argument.', '-1', 'NULL'], -1),
  scalar({
    names: ['log'],
    takes: { base: DOUBLE, 'expr?': DOUBLE },
    returns: DOUBLE,
    nullable: true,
    summary: 'The logarithm to a base. With one argument, the natural logarithm.',
    example: ['log(2, 8)', '3.0'],
    display: (args, site) => display(args.length === 1 ? ['E()', ...args] : args, site),
    evaluate(base: number, x?: number) {
      if (base <= 0 || (x ?? 1) <= 0) return null;
      return x === undefined ? Math.log(base) : Math.log(x) / Math.log(base);
    },
  }),
  scalar({
    names: ['power', 'pow'],
    takes: { base: DOUBLE, exponent: DOUBLE },
    returns: DOUBLE,
    summary: 'A number raised to a power.',
    example: ['power(3, 4)', '81.0'],
    display,
    evaluate: Math.pow,
  }),
  scalar({
    names: ['atan2'],
    takes: { y: DOUBLE, x: DOUBLE },
    returns: DOUBLE,
    summary: 'The angle, in radians, from the x axis to a point.',
    example: ['atan2(0, -1)', '3.141592653589793'],
    display,
    // Adding zero turns -0 into 0.
    evaluate: (y: number, x: number) => Math.atan2(y + 0, x + 0),
  }),
  scalar({
    names: ['hypot'],
    takes: { x: DOUBLE, y: DOUBLE },
    returns: DOUBLE,
    summary: 'The distance from the origin to a point.',
    example: ['hypot(5, 12)', '13.0'],
    display,
    evaluate: Math.hypot,
  }),
  scalar({
    names: ['signum', 'sign'],
    takes: { expr: [DOUBLE, 'yearMonthInterval', 'dayTimeInterval'] },
    returns: DOUBLE,
    summary: 'The sign of a number or interval: -1, 0 or 1.',
    example: ['signum(-0.25)', '-1.0'],
    display,
    evaluate: (value: Exact) => Math.sign(Number(value)),
  }),
  scalar({
    names: ['factorial'],
    takes: { n: INT },
    returns: LONG,
    nullable: true,
    summary: 'The factorial of an integer from 0 to 20. NULL for any other.',
    example: ['factorial(20)', '2432902008176640000'],
    evaluate: (n: number) => (n < 0 || n > MAX_FACTORIAL ? null : factorial(n)),
  }),
  constant('pi', Math.PI, 'The number π.'),
  constant('e', Math.E, "Euler's number."),
];
