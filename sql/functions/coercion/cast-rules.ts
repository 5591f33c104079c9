// Which casts are allowed, and the expressions that make them.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  type DataType,
  isIntegral,
  isNested,
  isNumeric,
  mapOf,
  STRING,
  sameType,
  structOf,
  typeName,
} from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import { coreCall, literal } from '../../plan/build-expression.ts';
import type { CallContext, Expr, Literal } from '../../plan/expression.ts';
import { parseSpecialValue } from '../datetime/text.ts';
import { zoneOf } from '../datetime/zone.ts';
import { castMayGiveNull, isAnsiInterval, isDateTime, isTimestamp } from './common-type.ts';

type Relation = (from: DataType, to: DataType) => boolean;

export const sqlTypeName = (type: DataType): string => (isNested(type) ? typeName(type) : typeName(type).toUpperCase());

function holdsWithin(from: DataType, to: DataType, relation: Relation): boolean {
  if (from.kind === 'array' && to.kind === 'array') return relation(from.element, to.element);
  if (from.kind === 'map' && to.kind === 'map') return relation(from.key, to.key) && relation(from.value, to.value);
  if (from.kind !== 'struct' || to.kind !== 'struct' || from.fields.length !== to.fields.length) return false;
  return from.fields.every((field, at) => relation(field.type, to.fields[at].type));
}

/** A cast that gives NULL for what it cannot convert must not meet the key of a map. */
const mayLoseKey = (from: DataType, to: DataType): boolean =>
  from.kind === 'map' && to.kind === 'map' && castMayGiveNull(from.key, to.key);

export function canCast(from: DataType, to: DataType, ansi: boolean): boolean {
  if (from.kind === 'null' || to.kind === 'string') return true;
  if (isNested(from) || isNested(to)) {
    if (!ansi && mayLoseKey(from, to)) return false;
    return holdsWithin(from, to, (a, b) => canCast(a, b, ansi));
  }
  if (from.kind === to.kind) return true;
  if (from.kind === 'string') return to.kind !== 'null';
  const isExact = (type: DataType): boolean => isIntegral(type) || type.kind === 'decimal';
  if (from.kind === 'time') return isExact(to) || isTimestamp(to);
  if (to.kind === 'time') return isTimestamp(from);
  if (isAnsiInterval(from) || isAnsiInterval(to)) return isExact(from) || isExact(to);
  if (isDateTime(from) && isDateTime(to)) return true;
  if (isNumeric(from)) {
    if (to.kind === 'binary') return !ansi && isIntegral(from);
    return isNumeric(to) || to.kind === 'boolean' || to.kind === 'timestamp';
  }
  if (from.kind === 'boolean') return isNumeric(to) || (!ansi && to.kind === 'timestamp');
  if (from.kind === 'timestamp') return isNumeric(to) || (!ansi && to.kind === 'boolean');
  return from.kind === 'date' && !ansi && (isNumeric(to) || to.kind === 'boolean');
}

/** Whether INSERT may put a value of one type in a column of another. */
export function canStoreAssign(from: DataType, to: DataType): boolean {
  if (from.kind === 'null') return true;
  if (isNested(from) || isNested(to)) return holdsWithin(from, to, canStoreAssign);
  if (from.kind === to.kind || to.kind === 'string') return true;
  return (isNumeric(from) && isNumeric(to)) || (isDateTime(from) && isDateTime(to));
}

/** `to`, without CHAR and VARCHAR, and admitting NULL wherever the cast may put one. */
function resultType(from: DataType, to: DataType, mayFail: Relation): DataType {
  const part = (a: DataType, b: DataType): DataType => resultType(a, b, mayFail);
  if (to.kind === 'string') return STRING;
  if (to.kind === 'array') {
    const source = from.kind === 'array' ? from : to;
    const containsNull = to.containsNull || source.containsNull || mayFail(source.element, to.element);
    return arrayOf(part(source.element, to.element), containsNull);
  }
  if (to.kind === 'map') {
    const source = from.kind === 'map' ? from : to;
    const containsNull = to.valueContainsNull || source.valueContainsNull || mayFail(source.value, to.value);
    return mapOf(part(source.key, to.key), part(source.value, to.value), containsNull);
  }
  if (to.kind !== 'struct') return to;
  const sources = from.kind === 'struct' ? from.fields : to.fields;
  return structOf(
    to.fields.map((field, at) => ({
      ...field,
      type: part(sources[at].type, field.type),
      nullable: field.nullable || sources[at].nullable || mayFail(sources[at].type, field.type),
    })),
  );
}

/** `expr` as a value of `type`. The cast must be an allowed one. */
export function castTo(expr: Expr, type: DataType, { ansi, timeZone }: CallContext): Expr {
  if (sameType(expr.type, type)) return expr;
  const target = resultType(expr.type, type, castMayGiveNull);
  if (sameType(expr.type, target)) return expr;
  if (expr.kind === 'literal' && expr.value === null) return literal(null, target);
  const nullable = expr.nullable || castMayGiveNull(expr.type, target);
  return { kind: 'call', fn: 'cast', args: [expr], type: target, nullable, context: { ansi, timeZone } };
}

/** The context of a cast, with the time at which the query began if that is known. */
type CastContext = CallContext & { readonly now?: number };

function specialValue({ value }: Literal, { kind }: DataType, { now, timeZone }: CastContext): Exact | undefined {
  if (typeof value !== 'string' || (kind !== 'date' && kind !== 'timestamp' && kind !== 'timestampNtz'))
    return undefined;
  return now === undefined ? undefined : parseSpecialValue(value, kind, now, zoneOf(timeZone));
}

/** CAST or TRY_CAST as a user wrote it. */
export function explicitCast(expr: Expr, type: DataType, context: CastContext, isTry = false): Expr {
  if (!canCast(expr.type, type, context.ansi || isTry) || (isTry && mayLoseKey(expr.type, type))) {
    const legacy = !isTry && canCast(expr.type, type, false);
    throw new SparkError(
      `DATATYPE_MISMATCH.${legacy ? 'CAST_WITH_CONF_SUGGESTION' : 'CAST_WITHOUT_SUGGESTION'}`,
      `There is no cast from ${sqlTypeName(expr.type)} to ${sqlTypeName(type)}` +
        (legacy ? ' in ANSI mode. Set spark.sql.ansi.enabled to false to allow it.' : '.'),
    );
  }
  if (expr.kind === 'literal') {
    const special = specialValue(expr, type, context);
    if (special !== undefined) return literal(special, type);
    // Beside a decimal, `CAST(1 AS INT)` counts as ten digits, where the bare literal counts as one.
    if (isIntegral(type) && sameType(expr.type, type)) return coreCall('cast', [expr], type);
  }
  if (!isTry || sameType(expr.type, type)) return castTo(expr, type, context);
  return {
    kind: 'call',
    fn: 'try_cast',
    args: [expr],
    type: resultType(expr.type, type, () => true),
    nullable: true,
    context: { ansi: true, timeZone: context.timeZone },
  };
}

/** `expr` as a value for the column `columnName` of a table. A value that does not fit is an error, ANSI mode or not. */
export function storeAssign(expr: Expr, type: DataType, { timeZone }: CallContext, columnName: string): Expr {
  if (!canStoreAssign(expr.type, type)) {
    throw new SparkError(
      'INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_SAFELY_CAST',
      `The column \`${columnName}\` is ${sqlTypeName(type)}, and the value for it is ${sqlTypeName(expr.type)}. ` +
        'Cast the value explicitly.',
    );
  }
  const context = { ansi: true, timeZone };
  const cast = castTo(expr, type, context);
  const hasLimit = type.kind === 'string' ? type.declared !== undefined : /char\(/.test(typeName(type));
  if (!hasLimit && (cast === expr || cast.kind === 'literal' || !isNumeric(type))) return cast;
  const options = { column: columnName, declared: type };
  return { kind: 'call', fn: 'store', args: [expr], type: cast.type, nullable: cast.nullable, context, options };
}
