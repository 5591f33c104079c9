// Runs users' JavaScript functions. A call carries the closure in its options, so it travels with the task.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Value } from '../../columnar/values/value.ts';
import { freshId } from '../../plan/build-expression.ts';
import type { AggregateCall, Call } from '../../plan/expression.ts';
import type { UserFunction } from '../../plan/unresolved/expression.ts';
import type { AggregateFunction, CallSite, FunctionDefinition, ScalarFunction } from '../definition.ts';
import { ONCE_A_ROW } from '../traits/traits.ts';
import { fromUser } from './from-user.ts';
import { ALWAYS_BIGINT } from './settings.ts';
import { toUser } from './to-user.ts';

interface UserCall<Kind extends UserFunction['kind']> {
  readonly name: string;
  readonly user: UserFunction & { kind: Kind };
  readonly alwaysBigInt: boolean;
}

/** Calls are compared by the text of their options, in which all closures look alike. This tells them apart. */
const identities = new WeakMap<UserFunction, number>();

function resolveUserCall(
  name: string,
  user: UserFunction,
  { args, query, distinct, filter }: CallSite,
): Call | AggregateCall {
  if (!identities.has(user)) identities.set(user, freshId());
  const common = {
    args,
    type: user.returnType,
    nullable: true,
    context: { ansi: query.ansi, timeZone: query.timeZone },
    options: { name, user, identity: identities.get(user), alwaysBigInt: ALWAYS_BIGINT.get(query.settings) },
  };
  if (user.kind === 'aggregate')
    return { ...common, kind: 'aggregateCall', fn: 'user_aggregate', distinct: distinct ?? false, filter };
  return { ...common, kind: 'call', fn: 'user_scalar', nondeterministic: !user.deterministic };
}

/** What the analyzer resolves a call of `user` with. */
export function userDefinition(name: string, user: UserFunction): FunctionDefinition {
  return {
    kind: user.kind,
    names: [name],
    parameters: ['...args'],
    resolve: (site) => resolveUserCall(name, user, site),
  };
}

/** The two sides of the border between the engine's values and the user's. */
function border<Kind extends UserFunction['kind']>(call: Call | AggregateCall) {
  const { name, user, alwaysBigInt } = call.options as unknown as UserCall<Kind>;
  const converters = call.args.map((arg) => toUser(arg.type, { alwaysBigInt }));
  return {
    user,
    argumentsOf: (values: readonly Value[]): never[] => values.map((value, at) => converters[at](value) as never),
    resultOf: fromUser(call.type, { place: `the result of \`${name}\``, timeZone: call.context.timeZone }),
    guarded<T>(run: () => T): T {
      try {
        return run();
      } catch (cause) {
        throw new SparkError('FAILED_EXECUTE_UDF', `The function \`${name}\` threw ${String(cause)}`, { cause });
      }
    },
  };
}

const unnamed = (): never => {
  throw new SparkError('UNRESOLVED_ROUTINE', 'Register a function with spark.udf.register, and call it by that name.');
};

const userScalar: ScalarFunction = {
  kind: 'scalar',
  names: ['user_scalar'],
  traits: ONCE_A_ROW,
  parameters: ['...args'],
  arguments: 'nullable',
  foldable: false,
  resolve: unnamed,
  evaluator(call) {
    const { user, argumentsOf, resultOf, guarded } = border<'scalar'>(call);
    return (...values: Value[]) => resultOf(guarded(() => user.evaluate(...argumentsOf(values))));
  },
};

const userAggregate: AggregateFunction = {
  kind: 'aggregate',
  names: ['user_aggregate'],
  parameters: ['...args'],
  resolve: unnamed,
  accumulator(call) {
    const { user, argumentsOf, resultOf, guarded } = border<'aggregate'>(call);
    const { aggregator } = user;
    return {
      create: () => guarded(() => aggregator.zero()),
      add: (state, ...values: Value[]) => guarded(() => aggregator.reduce(state as never, ...argumentsOf(values))),
      merge: (state, later) => guarded(() => aggregator.merge(state as never, later as never)),
      finish: (state) => resultOf(guarded(() => aggregator.finish(state as never))),
    };
  },
};

export const USER_FUNCTIONS: readonly FunctionDefinition[] = [userScalar, userAggregate];
