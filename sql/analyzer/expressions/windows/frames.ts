// Resolves and checks the frame of a window.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { type DataType, INT, isIntegral, isNumeric } from '../../../columnar/data-type.ts';
import { comparatorOf } from '../../../columnar/values/ordering.ts';
import { canCast, castTo, sqlTypeName } from '../../../functions/coercion/cast-rules.ts';
import { boundedDecimal, isInterval, isTimestamp } from '../../../functions/coercion/common-type.ts';
import { evaluateConstant, isFoldable } from '../../../functions/interpret.ts';
import { literal } from '../../../plan/build-expression.ts';
import type { Expr, Literal, SortKey } from '../../../plan/expression.ts';
import type { FrameBound, WindowFrame } from '../../../plan/logical-plan.ts';
import type { FrameBoundNode, FrameNode } from '../../../plan/unresolved/expression.ts';
import type { Environment } from '../../environment.ts';
import { builtIn } from '../built-in.ts';
import type { ExprContext, Resolver } from '../context.ts';

export interface ResolvedFrame {
  readonly frame: WindowFrame;
  /** The window's order, whose key may have been widened to hold the frame's bounds. */
  readonly orderBy: readonly SortKey[];
  text(): string;
}

/** A bound, whose offset has been evaluated. `sign` is -1 for PRECEDING. */
interface Edge {
  readonly node: FrameBoundNode;
  readonly offset?: Literal;
  readonly sign: number;
  text(): string;
}

const mismatch = (subclass: string, problem: string): SparkError =>
  new SparkError(`DATATYPE_MISMATCH.${subclass}`, problem);

export function resolveFrame(
  { unit, start, end }: FrameNode,
  order: readonly SortKey[],
  context: ExprContext,
  resolve: Resolver,
): ResolvedFrame {
  const { env } = context;
  if (start.kind === 'unboundedFollowing' || end.kind === 'unboundedPreceding') {
    throw mismatch('SPECIFIED_WINDOW_FRAME_INVALID_BOUND', 'A window frame cannot start after it ends.');
  }
  const isByValue = unit === 'range' && ('offset' in start || 'offset' in end);
  if (unit === 'range')
    checkRangeOrder(order, isByValue, start.kind === 'unboundedPreceding' && end.kind === 'unboundedFollowing');

  const edgeOf = (node: FrameBoundNode): Edge => {
    if (!('offset' in node)) return { node, sign: 0, text: () => node.kind.replace(/[A-Z]/, ' $&').toUpperCase() };
    const { expr, text } = resolve(node.offset, context);
    if (!isFoldable(expr)) {
      throw mismatch('SPECIFIED_WINDOW_FRAME_WITHOUT_FOLDABLE', `The frame's offset \`${text()}\` must be a constant.`);
    }
    const cast = isByValue ? rangeOffset(expr, order[0].expr.type, env) : rowsOffset(expr, env);
    const offset = literal(evaluateConstant(cast), cast.type);
    if (offset.value === null) throw mismatch('UNEXPECTED_NULL', "A frame's offset cannot be NULL.");
    if (node.kind === 'following') return { node, offset, sign: 1, text: () => `${text()} FOLLOWING` };
    return { node, offset, sign: -1, text: () => (cast === expr ? `${text()} PRECEDING` : `(- ${text()}) FOLLOWING`) };
  };
  const edges = [edgeOf(start), edgeOf(end)];
  checkDirection(edges[0], edges[1], env);

  const orderBy = isByValue ? [widened(order[0], env)] : order;
  const [lower, upper] = edges.map((edge) => boundOf(edge, isByValue ? orderBy[0] : undefined, env));
  return {
    frame: { unit, start: lower, end: upper },
    orderBy,
    text: () => `${unit.toUpperCase()} BETWEEN ${edges[0].text()} AND ${edges[1].text()}`,
  };
}

function checkRangeOrder(order: readonly SortKey[], isByValue: boolean, isWhole: boolean): void {
  if (order.length === 0 && !isWhole) throw mismatch('RANGE_FRAME_WITHOUT_ORDER', 'A RANGE frame needs an ORDER BY.');
  if (order.length > 1 && isByValue) {
    throw mismatch('RANGE_FRAME_MULTI_ORDER', 'A RANGE frame with an offset needs exactly one key in ORDER BY.');
  }
}

function rowsOffset(offset: Expr, env: Environment): Expr {
  const value = isIntegral(offset.type) ? evaluateConstant(offset) : undefined;
  if (value === null || (typeof value === 'number' && Math.abs(value) < 2 ** 31)) return castTo(offset, INT, env.query);
  throw mismatch('SPECIFIED_WINDOW_FRAME_UNACCEPTED_TYPE', 'The offset of a ROWS frame must be an INT.');
}

function rangeOffset(offset: Expr, key: DataType, { query }: Environment): Expr {
  const { type } = offset;
  const isDateTime = key.kind === 'date' || isTimestamp(key);
  const cast = !isDateTime && canCast(type, key, query.ansi) ? castTo(offset, key, query) : offset;
  if (!isNumeric(cast.type) && !isInterval(cast.type)) {
    throw mismatch(
      'SPECIFIED_WINDOW_FRAME_UNACCEPTED_TYPE',
      `A RANGE frame with an offset works on numbers, dates, timestamps and intervals, not on ${sqlTypeName(cast.type)}.`,
    );
  }
  const fitsDate =
    type.kind === 'int' || type.kind === 'yearMonthInterval' || (type.kind === 'dayTimeInterval' && type.end === 'day');
  if (key.kind === 'date' ? fitsDate : isDateTime ? isInterval(type) : cast.type.kind === key.kind) return cast;
  throw mismatch(
    'RANGE_FRAME_INVALID_TYPE',
    `An offset of type ${sqlTypeName(type)} does not suit a window that is ordered by ${sqlTypeName(key)}.`,
  );
}

function checkDirection(start: Edge, end: Edge, env: Environment): void {
  if (start.offset === undefined || end.offset === undefined) return;
  const { type } = start.offset;
  if (type.kind !== end.offset.type.kind) {
    throw mismatch('SPECIFIED_WINDOW_FRAME_DIFF_TYPES', 'The two offsets of a window frame must be of one type.');
  }
  const signed = (offset: Literal, sign: number) =>
    evaluateConstant(sign < 0 ? builtIn(env, 'negative', offset) : offset);
  if (type.kind === 'calendarInterval') return;
  if (comparatorOf(type)(signed(start.offset, start.sign), signed(end.offset, end.sign)) > 0) {
    throw mismatch('SPECIFIED_WINDOW_FRAME_WRONG_COMPARISON', 'A window frame cannot start after it ends.');
  }
}

/** One more digit holds any decimal key plus its offset. */
function widened(key: SortKey, { query }: Environment): SortKey {
  const { type } = key.expr;
  if (type.kind !== 'decimal') return key;
  return { ...key, expr: castTo(key.expr, boundedDecimal(type.precision + 1, type.scale), query) };
}

function boundOf({ node, offset, sign }: Edge, key: SortKey | undefined, env: Environment): FrameBound {
  if (offset === undefined) return { kind: node.kind === 'currentRow' ? 'current' : 'unbounded' };
  if (key === undefined) return { kind: 'rows', offset: sign * (offset.value as number) + 0 };
  const shifted = builtIn(env, sign > 0 === key.ascending ? '+' : '-', key.expr, offset);
  return { kind: 'value', bound: castTo(shifted, key.expr.type, env.query) };
}
