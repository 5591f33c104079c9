// Short ways to define a function.
import { internalError } from '../../packages/diagnostics/spark-error.ts';
import type { DataType } from '../columnar/data-type.ts';
import type { Value } from '../columnar/values/value.ts';
import { coreCall } from '../plan/build-expression.ts';
import type { Call, Expr } from '../plan/expression.ts';
import { coerceArguments, type Expected, unexpectedType } from './coercion/implicit-cast.ts';
import type { CallSite, PartitionContext, ScalarFunction } from './definition.ts';

/** A call under the settings of `site`. By default it is null only when an argument is. */
export function callOf(
  { query }: Pick<CallSite, 'query'>,
  fn: string,
  args: readonly Expr[],
  type: DataType,
  nullable: boolean = args.some((arg) => arg.nullable),
  options?: Call['options'],
): Call {
  const call: Call = {
    kind: 'call',
    fn,
    args,
    type,
    nullable,
    context: { ansi: query.ansi, timeZone: query.timeZone },
  };
  return options === undefined ? call : { ...call, options };
}

export function getField(struct: Expr, ordinal: number): Call {
  if (struct.type.kind !== 'struct') throw internalError('Only a struct has fields');
  const { type, nullable } = struct.type.fields[ordinal];
  return { ...coreCall('getfield', [struct], type, nullable || struct.nullable), options: { ordinal } };
}

type Implementation<Result> =
  | { readonly evaluate: (...args: never[]) => Result }
  | { evaluator(call: Call, context: PartitionContext): (...args: never[]) => Result };

/** Generated code trusts `nullable`, so an implementation that can give null does not compile without it. */
type Behaviour =
  | ({ readonly nullable?: undefined } & Implementation<NonNullable<Value>>)
  | ({ readonly nullable: true | ((args: readonly Expr[], site: CallSite) => boolean) } & Implementation<Value>);

type Described = Pick<
  ScalarFunction,
  'names' | 'summary' | 'example' | 'display' | 'defaults' | 'arguments' | 'foldable' | 'inline' | 'columnwise'
>;

export type Declaration = Described &
  Pick<ScalarFunction, 'traits'> &
  Behaviour & {
    /** Each parameter, and what its argument is cast to. */
    readonly takes: Readonly<Record<string, Expected>>;
    /** As a function it sees the arguments after their casts, and may refuse them. */
    readonly returns: DataType | ((args: readonly Expr[], site: CallSite) => DataType);
    readonly nondeterministic?: boolean;
    /** No argument but NULL is cast: each must have the type that is expected. */
    readonly uncast?: boolean;
  };

/**
 * A function whose arguments are cast to fixed types. Without `nullable`, a strict function is null exactly when an
 * argument is, and any other never is. `nullable` says when else it may be.
 *
 * @example
 * scalar({ names: ['upper'], takes: { str: STRING }, returns: STRING, evaluate: (text: string) => text.toUpperCase() });
 */
export function scalar(declaration: Declaration): ScalarFunction {
  const { names, takes, returns, nullable, nondeterministic } = declaration;
  const isStrict = (declaration.arguments ?? 'strict') === 'strict';
  return {
    kind: 'scalar',
    names,
    traits: declaration.traits,
    parameters: Object.keys(takes),
    defaults: declaration.defaults,
    returns: typeof returns === 'function' ? undefined : returns,
    summary: declaration.summary,
    example: declaration.example,
    display: declaration.display,
    arguments: declaration.arguments,
    foldable: declaration.foldable,
    inline: declaration.inline,
    columnwise: declaration.columnwise,
    evaluator: 'evaluate' in declaration ? () => declaration.evaluate : declaration.evaluator,
    resolve(site) {
      const args = coerceArguments(site, Object.values(takes));
      const recast = site.args.findIndex((arg, at) => arg !== args[at] && arg.type.kind !== 'null');
      if (declaration.uncast && recast >= 0) throw unexpectedType(site, recast, Object.values(takes)[recast]);
      const type = typeof returns === 'function' ? returns(args, site) : returns;
      const givesNull = typeof nullable === 'function' ? nullable(args, site) : nullable === true;
      const call = callOf(site, names[0], args, type, givesNull || (isStrict && args.some((arg) => arg.nullable)));
      return nondeterministic ? { ...call, nondeterministic } : call;
    },
  };
}

/** A function with its own `resolve`, which may give other functions in its place. */
export const rewrite = (definition: Omit<ScalarFunction, 'kind'>): ScalarFunction => ({
  kind: 'scalar',
  ...definition,
});

/** Remembers the last result of `compute`, for an argument such as a pattern, which is nearly always constant. */
export function lastResult<Key, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  let last: { key: Key; result: Result } | undefined;
  return (key) => {
    if (last === undefined || last.key !== key) last = { key, result: compute(key) };
    return last.result;
  };
}

/** For `nullable`: the function gives NULL where ANSI mode would raise an error. */
export const unlessAnsi = (_args: readonly Expr[], site: CallSite): boolean => !site.query.ansi;

/** For `returns`. */
export const typeOfFirst = (args: readonly Expr[]): DataType => args[0].type;

/** For `display`: `(a + b)`. */
export const infix =
  (symbol: string) =>
  ([left, right]: readonly string[]): string =>
    `(${left} ${symbol} ${right})`;

/** For `display`: a name that is the same whichever alias was written. */
export const shownAs =
  (name: string) =>
  (args: readonly string[]): string =>
    `${name}(${args.join(', ')})`;

/** An internal function whose calls are built where they are needed, since arguments alone do not fix their type. */
export const builtDirectly = (
  name: string,
  evaluator: NonNullable<ScalarFunction['evaluator']>,
  more?: Partial<ScalarFunction>,
): ScalarFunction =>
  rewrite({
    ...more,
    names: [name],
    parameters: ['expr'],
    evaluator,
    resolve() {
      throw internalError(`${name} cannot be resolved by name`);
    },
  });
