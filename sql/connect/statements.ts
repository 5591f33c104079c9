// Tells a query from a command. The text goes to the server as written, so it may use syntax that our parser lacks.
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import { type ParserOptions, parseStatement } from '../parser/parse.ts';
import { withoutLeadingComments } from '../parser/statements/setting-statements.ts';
import type { Statement } from '../plan/unresolved/command.ts';
import { serverPlan } from './server-plan.ts';

const ALWAYS_QUERY = /^(\(|(select|values|table)\b)/i;
const USUALLY_QUERY = /^(with|from)\b/i;
const CHANGES_ROWS = /\b(insert|merge|update|delete)\b/i;

export function parsedIfPossible(text: string, options: ParserOptions): Statement | undefined {
  try {
    return parseStatement(text, options);
  } catch (error) {
    if (error instanceof SparkError) return undefined;
    throw error;
  }
}

/** A query that is taken for a command only runs early. Changes to settings stay with the session, which sends them. */
export function statementForServer(text: string, options: ParserOptions): Statement {
  const source = { text, parameters: options.parameters };
  const query = { kind: 'query', query: serverPlan(source) } as const;
  const body = withoutLeadingComments(text);
  if (ALWAYS_QUERY.test(body) || (USUALLY_QUERY.test(body) && !CHANGES_ROWS.test(body))) return query;

  const parsed = parsedIfPossible(text, options);
  if (parsed?.kind === 'query') return query;
  if (parsed?.kind === 'reset' || (parsed?.kind === 'set' && parsed.value !== undefined)) return parsed;
  return { kind: 'sqlText', ...source, parsed };
}
