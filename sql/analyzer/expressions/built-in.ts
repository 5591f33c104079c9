// Calls built-in functions on the analyzer's own behalf.
import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { definitionOf } from '../../functions/built-ins.ts';
import type { CallRequest } from '../../functions/definition.ts';
import { resolveFunction } from '../../functions/registry.ts';
import type { Expr } from '../../plan/expression.ts';

/** Internal functions included. */
export function resolveBuiltIn(request: CallRequest): Expr {
  const definition = definitionOf(request.name);
  if (definition === undefined) throw internalError(`The analyzer needs the function ${request.name}`);
  return resolveFunction(request, definition);
}

export const builtIn = ({ query }: Pick<CallRequest, 'query'>, name: string, ...args: Expr[]): Expr =>
  resolveBuiltIn({ name, args, query });
