// `spark.sql`: a query becomes a lazy DataFrame, and a command runs in its turn and becomes a DataFrame of its result.

import type { ActionOptions } from '../../packages/core/public.ts';
import { internalError } from '../../packages/diagnostics/spark-error.ts';
import type { ParserOptions } from '../parser/parse.ts';
import { withoutLeadingComments } from '../parser/statements/setting-statements.ts';
import type { Command, Statement } from '../plan/unresolved/command.ts';
import type { UnresolvedPlan } from '../plan/unresolved/plan.ts';
import type { ResultSet } from '../session/backend.ts';
import { DIALECT } from '../session/settings.ts';
import { entriesOf, requireText } from './argument-checks.ts';
import { valueExpr } from './column/column.ts';
import { requireExact } from './column/literal.ts';
import type { ShellLayout } from './dataframe/actions/frame-base.ts';
import { DataFrame } from './dataframe/dataframe.ts';
import type { SparkSession } from './session.ts';
import { Outcome } from './state/program-order.ts';
import { signalOf } from './state/running-queries.ts';
import type { SessionRuntime } from './state/runtime.ts';
import { withVariables } from './state/variables.ts';

/** Each value may also be a `Column`, such as `F.array(F.lit(1))`. */
export type SqlParameters = readonly unknown[] | Readonly<Record<string, unknown>> | ReadonlyMap<string, unknown>;

const DESCRIBE_WIDTH = 20;
const QUERY_START = /^[\s(]*(select|values|from|table)\b/i;

function bindings(parameters: SqlParameters | undefined): ParserOptions['parameters'] {
  if (parameters === undefined) return undefined;
  if (Array.isArray(parameters)) return parameters.map(requireExact).map(valueExpr);
  const named = entriesOf(parameters as Record<string, unknown>, 'The parameters').filter(
    ([, value]) => value !== undefined,
  );
  return new Map(named.map(([name, value]) => [name, valueExpr(requireExact(value))]));
}

/** The `spark-sql` shell prints a few commands as Hive did. */
function shellLayoutOf(command: Command): ShellLayout | undefined {
  if (command.kind === 'sqlText') return command.parsed && shellLayoutOf(command.parsed);
  if (command.kind === 'showTables' || command.kind === 'showViews') return (cells) => [cells[1]];
  const isDescription = command.kind === 'describeQuery' || (command.kind === 'describeTable' && !command.column);
  return isDescription
    ? (cells) => cells.map((cell, at) => (at === 2 && cell === 'NULL' ? '' : cell).padEnd(DESCRIBE_WIDTH))
    : undefined;
}

/** Awaiting the frame waits for the command, and gives a frame of the same rows that cannot be awaited again. */
function frameOfOutcome<R extends object>(
  session: SparkSession,
  outcome: Outcome<ResultSet>,
  shellLayout?: ShellLayout,
  cancelCommand?: (reason: unknown) => void,
): DataFrame<R> {
  const plan: UnresolvedPlan = {
    kind: 'deferred',
    build: () => outcome.then((result) => ({ kind: 'localRows', ...result })),
  };
  const frame = (): DataFrame<R> => new DataFrame<R>(session, plan, { shellLayout, cancelCommand });
  const then: PromiseLike<DataFrame<R>>['then'] = (fulfilled, rejected) =>
    outcome.then(frame).then(fulfilled, rejected);
  return Object.assign(frame(), { then });
}

/** Another dialect applies to queries. Commands stay in Spark's spelling, so that SET can always switch back. */
function parse(
  { backend, settings }: SessionRuntime,
  text: string,
  parameters: ParserOptions['parameters'],
): Statement {
  const { values } = settings;
  const dialect = DIALECT.get(values);
  if (dialect === 'spark' || !/^[\s(]*(select|with)\b/i.test(withoutLeadingComments(text)))
    return backend.parse(text, parameters, values);

  const named =
    parameters === undefined || 'get' in parameters
      ? parameters
      : new Map(parameters.map((value, at) => [`_${at + 1}`, value]));
  const translate = async (): Promise<UnresolvedPlan> => {
    const { toSparkSql } = await import('../parser/dialects/translate.ts');
    const statement = backend.parse(await toSparkSql(text, dialect), named, values);
    if (statement.kind !== 'query') throw internalError('A translated query is not a query');
    return statement.query;
  };
  let plan: Promise<UnresolvedPlan> | undefined;
  return { kind: 'query', query: { kind: 'deferred', build: () => (plan ??= translate()) } };
}

export function runSql<R extends object>(
  session: SparkSession,
  text: string,
  parameters?: SqlParameters,
  options?: ActionOptions,
): DataFrame<R> {
  const { runtime } = session;
  // A signal is no value for a parameter, so the options may come in their place.
  const early = (parameters as ActionOptions | undefined)?.signal;
  if (early instanceof AbortSignal)
    return runSql(session, text, { ...parameters, signal: undefined }, { signal: early });
  const signal = signalOf(options, 'sql');
  requireText(text, 'The SQL text');
  let statement: Statement;
  try {
    statement = parse(runtime, withVariables(text, runtime.settings), bindings(parameters));
  } catch (error) {
    // What may have been a command must be reported even if nobody uses its frame.
    const fail = (): Promise<never> => Promise.reject(error);
    return frameOfOutcome(session, QUERY_START.test(text) ? new Outcome(fail()) : runtime.command(text, fail));
  }
  if (statement.kind === 'query')
    return new DataFrame(session, runtime.bind(statement.query), { description: text, signal });

  const byAction = new AbortController();
  const outcome = runtime.execute(statement, text, signal, byAction.signal);
  return frameOfOutcome(session, outcome, shellLayoutOf(statement), (reason) => {
    // The action that cancels it reports that.
    outcome.catch(() => {});
    byAction.abort(reason);
  });
}
