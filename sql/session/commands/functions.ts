// SHOW FUNCTIONS, DESCRIBE FUNCTION and DROP TEMPORARY FUNCTION.
import { didYouMean } from '../../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { allFunctions, findFunction } from '../../functions/registry.ts';
import { typeSql } from '../../parser/sql-text.ts';
import type { ResultSet } from '../backend.ts';
import type { Execution } from '../execution.ts';
import { textResult } from '../text-result.ts';
import { matching } from './name-pattern.ts';
import type { CommandOf } from './run-command.ts';

const builtInNames = (): string[] => allFunctions().flatMap((definition) => definition.names);

const lines = (column: string, texts: readonly string[]): ResultSet =>
  textResult(
    [column],
    texts.map((text) => [text]),
  );

export async function showFunctions(
  { origin, pattern }: CommandOf<'showFunctions'>,
  { session }: Execution,
): Promise<ResultSet> {
  const names = new Set([
    ...(origin === 'user' ? [] : builtInNames()),
    ...(origin === 'system' ? [] : session.state.functions.keys()),
  ]);
  return lines('function', matching(names, pattern));
}

export async function describeFunction(
  { name: parts, extended }: CommandOf<'describeFunction'>,
  { session }: Execution,
): Promise<ResultSet> {
  const name = parts.join('.').toLowerCase();
  const user = session.state.functions.get(name);
  if (user !== undefined)
    return lines('function_desc', [
      `Function: ${name}`,
      `Usage: a registered JavaScript ${user.kind} function that gives ${typeSql(user.returnType)}.`,
    ]);

  const definition = findFunction(name);
  if (definition === undefined)
    throw new SparkError('UNRESOLVED_ROUTINE', `There is no function \`${name}\`.${didYouMean(name, builtInNames())}`);
  const { parameters, summary, example } = definition;
  const description = [`Function: ${name}`, `Usage: ${name}(${parameters.join(', ')}) - ${summary}`];
  if (extended && example !== undefined) description.push(`Example: ${example[0]} gives ${example[1]}`);
  return lines('function_desc', description);
}

export async function dropFunction(
  { name: parts, ifExists }: CommandOf<'dropFunction'>,
  { session }: Execution,
): Promise<void> {
  const name = parts.join('.').toLowerCase();
  const functions = new Map(session.state.functions);
  if (!functions.delete(name) && !ifExists)
    throw new SparkError('ROUTINE_NOT_FOUND', `No function \`${name}\` has been registered.`);
  session.state = { ...session.state, functions };
}
