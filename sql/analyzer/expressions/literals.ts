// Resolves literals, among them the dates and timestamps whose value depends on the session.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  DATE,
  type DataType,
  MAX_TIME_PRECISION,
  TIME,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  timeOf,
} from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import { literalName } from '../../functions/cast/to-text.ts';
import {
  hasTimeZone,
  parseDate,
  parseSpecialValue,
  parseTimestamp,
  parseTimestampNtz,
} from '../../functions/datetime/text.ts';
import { zoneOf } from '../../functions/datetime/zone.ts';
import { parseTime } from '../../functions/time/clock.ts';
import { literal } from '../../plan/build-expression.ts';
import type { DatetimeLiteralNode, LiteralNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { Environment } from '../environment.ts';
import type { Resolved } from './context.ts';

export function resolveLiteral(
  { value, type, day }: Pick<LiteralNode, 'value' | 'type' | 'day'>,
  env: Environment,
): Resolved {
  const expr = literal(value, type);
  return { expr, day, text: () => literalName(expr, env.query.timeZone) };
}

/** The number, if `node` is written the way that GROUP BY and ORDER BY take a position. */
export const ordinalOf = (node: UnresolvedExpr): number | undefined =>
  node.kind === 'literal' && node.type.kind === 'int' && !node.constant && node.value !== null
    ? (node.value as number)
    : undefined;

const TYPES = { date: DATE, timestamp: TIMESTAMP, timestampLtz: TIMESTAMP, timestampNtz: TIMESTAMP_NTZ };

const invalidLiteral = (text: string, form: string): SparkError =>
  new SparkError('INVALID_TYPED_LITERAL', `'${text}' is not a valid literal. Write it as '${form}'.`);

/** Its type has room for every digit that is written. */
function resolveTimeLiteral(text: string, env: Environment): Resolved {
  const value = parseTime(text);
  if (value === undefined) throw invalidLiteral(text, '23:59:59');
  const digits = /\.(\d*)/.exec(text)?.[1].length ?? 0;
  if (digits <= MAX_TIME_PRECISION)
    return resolveLiteral({ value, type: timeOf(Math.max(digits, TIME.precision)) }, env);
  throw new SparkError(
    'INVALID_TIME_LITERAL_PRECISION',
    `'${text}' has ${digits} digits after the point, and a TIME keeps at most ${MAX_TIME_PRECISION}.`,
  );
}

export function resolveDatetimeLiteral(node: DatetimeLiteralNode, env: Environment): Resolved {
  if (node.type === 'time') return resolveTimeLiteral(node.text, env);
  const type = TYPES[node.type];
  const { now, timeZone } = env.query;
  const kind = node.type === 'timestampLtz' ? 'timestamp' : node.type;
  const value = parseSpecialValue(node.text, kind, now, zoneOf(timeZone)) ?? parse(node.text, type, env);
  if (value !== undefined) return resolveLiteral({ value, type }, env);
  throw invalidLiteral(node.text, type === DATE ? '2024-01-31' : '2024-01-31 23:59:59');
}

function parse(text: string, type: DataType, { query }: Environment): Exact | undefined {
  if (type === DATE) return parseDate(text);
  if (type === TIMESTAMP) return parseTimestamp(text, zoneOf(query.timeZone));
  return hasTimeZone(text) ? undefined : parseTimestampNtz(text);
}
