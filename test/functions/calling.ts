// Resolves and evaluates calls directly, without a session.
import { resolveFunction } from '../../sql/functions/registry.ts';
import { parseDataType } from '../../sql/parser/parse.ts';
import type { Expr } from '../../sql/plan/expression.ts';

export const queryContext = (ansi = true, timeZone = 'UTC') => ({
  ansi,
  timeZone,
  settings: {},
  now: 1_700_000_000_000_000,
  currentDatabase: 'default',
  parseType: parseDataType,
});

export const call = (name: string, args: Expr[], query = queryContext()) => resolveFunction({ name, args, query });
