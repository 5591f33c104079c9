// Resolves literals, among them the dates and timestamps whose value depends on the session.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { DATE, type DataType, TIMESTAMP, TIMESTAMP_NTZ } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/exact.ts';
import { literalName } from '../../functions/cast/to-text.ts';
import {
  hasTimeZone,
  parseDate,
  parseSpecialValue,
  parseTimestamp,
  parseTimestampNtz,
} from '../../functions/datetime/text.ts';
import { zoneOf } from '../../functions/datetime/zone.ts';
import { literal } from '../../plan/build-expression.ts';
import type { DatetimeLiteralNode, LiteralNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { Environment } from '../environment.ts';
import type { Resolved } from './context.ts';

export function resolveLiteral({ value, type }: Pick<LiteralNode, 'value' | 'type'>, env: Environment): Resolved {
  const expr = literal(value, type);
  return { expr, text: () => literalName(expr, env.query.timeZone) };
}

/** The number, if `node` is written the way that GROUP BY and ORDER BY take a position. */
export const ordinalOf = (node: UnresolvedExpr): number | undefined =>
  node.kind === 'literal' && node.type.kind === 'int' && !node.constant && node.value !== null
    ? (node.value as number)
    : undefined;

const TYPES = { date: DATE, timestamp: TIMESTAMP, timestampLtz: TIMESTAMP, timestampNtz: TIMESTAMP_NTZ };

export function resolveDatetimeLiteral(node: DatetimeLiteralNode, env: Environment): Resolved {
  const type = TYPES[node.type];
  const { now, timeZone } = env.query;
  const kind = node.type === 'timestampLtz' ? 'timestamp' : node.type;
  const value = parseSpecialValue(node.text, kind, now, zoneOf(timeZone)) ?? parse(node.text, type, env);
  if (value !== undefined) return resolveLiteral({ value, type }, env);
  const form = type === DATE ? '2024-01-31' : '2024-01-31 23:59:59';
  throw new SparkError('INVALID_TYPED_LITERAL', `'${node.text}' is not a valid literal. Write it as '${form}'.`);
}

function parse(text: string, type: DataType, { query }: Environment): Exact | undefined {
  if (type === DATE) return parseDate(text);
  if (type === TIMESTAMP) return parseTimestamp(text, zoneOf(query.timeZone));
  return hasTimeZone(text) ? undefined : parseTimestampNtz(text);
}
