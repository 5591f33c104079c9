// Finds a function by name, checks the shape of a call, and has its definition resolve it.
import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import { internalError, SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { Expr } from '../plan/expression.ts';
import { arrangeArguments, checkArity } from './arguments.ts';
import { builtIns, definitionOf } from './built-ins.ts';
import { literalName } from './cast/to-text.ts';
import type { CallRequest, FunctionDefinition } from './definition.ts';
import { evaluateConstant, isFoldable } from './interpret.ts';

const isPublic = (definition: FunctionDefinition): boolean => definition.summary !== undefined;

/** The functions that users can name. */
export const allFunctions = (): FunctionDefinition[] => builtIns().filter(isPublic);

/** The function that users know by `name`, in any case. */
export function findFunction(name: string): FunctionDefinition | undefined {
  const definition = definitionOf(name.toLowerCase());
  return definition && isPublic(definition) ? definition : undefined;
}

/** `definition` need not be in the registry: it may be a user's. */
export function resolveFunction(request: CallRequest, definition = findFunction(request.name)): Expr {
  if (definition !== undefined) return resolveWith(definition, request);
  const known = allFunctions().flatMap(({ names }) => names);
  throw new SparkError(
    'UNRESOLVED_ROUTINE',
    `There is no function \`${request.name}\`.${didYouMean(request.name, known)}`,
  );
}

function resolveWith(definition: FunctionDefinition, request: CallRequest): Expr {
  checkOptionalParts(definition, request);
  const arranged = arrangeArguments(definition, request);
  checkArity(definition, arranged.request);
  return definition.resolve({
    ...arranged.request,
    call(name, ...args) {
      const callee = definitionOf(name);
      if (callee === undefined) throw internalError(`${request.name} needs the function ${name}`);
      return resolveWith(callee, { name, args, query: request.query });
    },
    constant: (expr) => (isFoldable(expr) ? evaluateConstant(expr) : undefined),
  });
}

function checkOptionalParts({ kind, accepts = [] }: FunctionDefinition, request: CallRequest): void {
  const refuse = (part: string): never => {
    throw new SparkError(
      'INVALID_SQL_SYNTAX.FUNCTION_WITH_UNSUPPORTED_SYNTAX',
      `\`${request.name}\` does not take ${part}.`,
    );
  };
  if (request.distinct && kind !== 'aggregate') refuse('DISTINCT');
  if (request.filter && kind !== 'aggregate') refuse('a FILTER clause');
  if (request.ignoreNulls && !accepts.includes('ignoreNulls')) refuse('IGNORE NULLS');
  if (request.withinGroup?.length && !accepts.includes('withinGroup')) refuse('WITHIN GROUP (ORDER BY …)');
  if (request.lambdas?.some(Boolean) && !accepts.includes('lambdas')) {
    throw new SparkError(
      'INVALID_LAMBDA_FUNCTION_CALL.NON_HIGHER_ORDER_FUNCTION',
      `\`${request.name}\` does not take a lambda. Only functions such as \`transform\` and \`filter\` do.`,
    );
  }
}

/** Spark's name for the column that a call makes, given those of its arguments as they were written. */
export function displayName(
  request: CallRequest,
  argNames: readonly string[],
  definition = findFunction(request.name),
): string {
  if (definition === undefined) return `${request.name}(${argNames.join(', ')})`;
  const { request: arranged, sources } = arrangeArguments(definition, request);
  const names = arranged.args.map((arg, at) => {
    if (sources[at] !== undefined) return argNames[sources[at]];
    return arg.kind === 'literal' ? literalName(arg) : '';
  });
  return (
    definition.display?.(names, arranged) ??
    `${request.name}(${request.distinct ? 'DISTINCT ' : ''}${names.join(', ')})`
  );
}
