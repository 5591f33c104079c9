// Gives the parameters of a lambda argument their types.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN, type DataType, INT } from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import { newAttribute } from '../../plan/build-expression.ts';
import type { Expr, Lambda } from '../../plan/expression.ts';
import { coerceArgument, type Expected } from '../coercion/implicit-cast.ts';
import { arrayType, mapType } from '../collection/operands.ts';
import type { CallSite } from '../definition.ts';

/** A lambda, as an evaluator gets it. */
export type Callback = (...values: Value[]) => Value;

export interface Parameter {
  readonly type: DataType;
  readonly nullable: boolean;
}

export const INDEX: Parameter = { type: INT, nullable: false };

export const elementOf = (array: Expr): Parameter => ({
  type: arrayType(array).element,
  nullable: arrayType(array).containsNull,
});

export const entryOf = (map: Expr): Parameter[] => [
  { type: mapType(map).key, nullable: false },
  { type: mapType(map).value, nullable: mapType(map).valueContainsNull },
];

const withBody = ({ parameters }: Pick<Lambda, 'parameters'>, body: Expr): Lambda => ({
  kind: 'lambda',
  parameters,
  body,
  type: body.type,
  nullable: body.nullable,
});

/** The argument at `index`, which may leave out all but `required` parameters. A plain expression ignores them all. */
export function bindLambda(
  site: CallSite,
  index: number,
  parameters: readonly Parameter[],
  required = parameters.length,
): Lambda {
  const lambda = site.lambdas?.[index];
  if (lambda === undefined) {
    const unused = parameters.map(({ type, nullable }) => newAttribute('unused', type, nullable));
    return withBody({ parameters: unused }, site.args[index]);
  }
  const count = lambda.parameterCount;
  if (count >= required && count <= parameters.length) return lambda.bind(parameters.slice(0, count));
  const expected = required === parameters.length ? required : `${required} or ${parameters.length}`;
  throw new SparkError(
    'INVALID_LAMBDA_FUNCTION_CALL.NUM_ARGS_MISMATCH',
    `The lambda of \`${site.name}\` has ${count} parameter(s), but needs ${expected}.`,
  );
}

/** The lambda at `index`, with its result cast to what is expected. */
export function giving(site: CallSite, index: number, lambda: Lambda, expected: Expected = BOOLEAN): Lambda {
  return withBody(lambda, coerceArgument({ ...site, args: site.args.with(index, lambda.body) }, index, expected));
}

/** Spark spells out a lambda that the user left out. */
export const withDefaultLambda =
  (arity: number, body: string, parameters: number) =>
  (args: readonly string[], { name }: { name: string }): string => {
    const variables = new Array<string>(parameters).fill(VARIABLE);
    const all = args.length < arity ? [...args, `lambdafunction(${[body, ...variables].join(', ')})`] : args;
    return `${name}(${all.join(', ')})`;
  };

export const VARIABLE = 'namedlambdavariable()';
