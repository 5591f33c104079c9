// Finds an operator by its name on an executor.
import { internalError } from '../diagnostics/spark-error.ts';
import type { Operator } from './engine.ts';

const operators = new Map<string, Operator<never, never, unknown>>();
const loaders = new Map<string, () => Promise<unknown>>();

/** Declares an operator. Call it at the top level of a module that executor threads load. */
export function defineOperator<Params, Split, T>(
  name: string,
  compute: Operator<Params, Split, T>['compute'],
): Operator<Params, Split, T> {
  const operator = { name, compute };
  operators.set(name, operator);
  return operator;
}

/** Says which module declares the operators named `family.*`, so that a thread loads it only when a task needs it. */
export function loadOperatorsOnDemand(family: string, load: () => Promise<unknown>): void {
  loaders.set(family, load);
}

export async function findOperator(name: string): Promise<Operator<never, never, unknown>> {
  if (!operators.has(name)) await loaders.get(name.split('.')[0])?.();
  const operator = operators.get(name);
  if (operator === undefined) throw internalError(`No operator is named ${name}`);
  return operator;
}
