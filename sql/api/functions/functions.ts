// `F`: a wrapper for each function in the registry, and the few that are more than a call.

import { allFunctions } from '../../functions/registry.ts';
import { refusingSurplus, withoutIndex } from '../surplus-arguments.ts';
import type { RegistryFunctions } from './signatures.generated.ts';
import * as special from './special-functions.ts';

const wrappers = allFunctions()
  .flatMap((definition) => definition.names)
  .filter((name) => /^[a-z]/.test(name))
  .map((name) => [name, (...args: special.Argument[]) => special.call_function(name, ...withoutIndex(args))]);

const specials = Object.entries(special).map(([name, fn]) => {
  const guarded = refusingSurplus(name, fn);
  return [name, (...args: unknown[]) => guarded(...withoutIndex(args))];
});

/**
 * Spark's functions, under their SQL names. A string argument names a column, except where PySpark takes a value.
 *
 * @example
 * import { functions as F } from 'kindling';
 * people.select(F.upper('name'), F.date_format('born', 'yyyy'), F.transform('scores', (score) => score.plus(1)));
 */
export const functions: RegistryFunctions & typeof special = Object.freeze(
  Object.fromEntries([...wrappers, ...specials]),
);
