// The type that values of several types are brought to. Each rule gives `undefined` where there is none.
import {
  arrayOf,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalOf,
  type Field,
  isFloating,
  isIntegral,
  isNested,
  isNumeric,
  LONG,
  MAX_PRECISION,
  mapOf,
  NULL,
  STRING,
  sameType,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from '../../columnar/data-type.ts';

type Rule = (a: DataType, b: DataType) => DataType | undefined;

const NUMERIC_ORDER = ['byte', 'short', 'int', 'long', 'float', 'double'];
const UNIT_ORDER = ['year', 'month', 'day', 'hour', 'minute', 'second'];

export const isTimestamp = ({ kind }: DataType): boolean => kind === 'timestamp' || kind === 'timestampNtz';
export const isDateTime = (type: DataType): boolean => type.kind === 'date' || isTimestamp(type);
export const isAnsiInterval = ({ kind }: DataType): boolean =>
  kind === 'yearMonthInterval' || kind === 'dayTimeInterval';
export const isInterval = (type: DataType): boolean => isAnsiInterval(type) || type.kind === 'calendarInterval';
export const isAtomic = (type: DataType): boolean =>
  !isNested(type) && type.kind !== 'null' && type.kind !== 'calendarInterval';

export const boundedDecimal = (precision: number, scale: number): DecimalType =>
  decimalOf(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION));

/** The decimal type that stands for a numeric type. */
export function decimalFor(type: DataType): DecimalType {
  switch (type.kind) {
    case 'decimal':
      return type;
    case 'byte':
      return decimalOf(3, 0);
    case 'short':
      return decimalOf(5, 0);
    case 'int':
      return decimalOf(10, 0);
    case 'long':
      return decimalOf(20, 0);
    case 'float':
      return decimalOf(14, 7);
    case 'double':
      return decimalOf(30, 15);
    default:
      return decimalOf(38, 18);
  }
}

/** Whether `wide` holds every value of the decimal or integral type `narrow`. */
export function holdsAll(wide: DecimalType, narrow: DataType): boolean {
  const { precision, scale } = decimalFor(narrow);
  return wide.precision - wide.scale >= precision - scale && wide.scale >= scale;
}

/** Beyond 38 digits, those of the fraction give way. */
function widerDecimal(a: DecimalType, b: DecimalType): DecimalType {
  const whole = Math.max(a.precision - a.scale, b.precision - b.scale);
  const scale = Math.max(0, Math.min(Math.max(a.scale, b.scale), MAX_PRECISION - whole));
  return boundedDecimal(whole + scale, scale);
}

/** Whether a cast may give NULL for a value that is not. */
export function castMayGiveNull(from: DataType, to: DataType): boolean {
  if (from.kind === 'null' || sameType(from, to) || to.kind === 'string') return false;
  if (from.kind === 'string') return to.kind !== 'binary';
  if (to.kind === 'decimal') {
    if (from.kind === 'boolean') return to.precision === to.scale;
    if (from.kind !== 'decimal' && !isIntegral(from)) return true;
    const { precision, scale } = decimalFor(from);
    return !holdsAll(to, from) && to.precision - to.scale <= precision - scale;
  }
  if (from.kind === 'date') return !isTimestamp(to);
  if (isFloating(from)) return to.kind === 'timestamp' || isIntegral(to);
  return (from.kind === 'decimal' || from.kind === 'timestamp' || from.kind === 'time') && isIntegral(to);
}

function nestedType(a: DataType, b: DataType, rule: Rule): DataType | undefined {
  const losesValues = (x: DataType, y: DataType, to: DataType) => castMayGiveNull(x, to) || castMayGiveNull(y, to);
  if (a.kind === 'array' && b.kind === 'array') {
    const element = rule(a.element, b.element);
    return element && arrayOf(element, a.containsNull || b.containsNull || losesValues(a.element, b.element, element));
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [rule(a.key, b.key), rule(a.value, b.value)];
    if (key === undefined || value === undefined || losesValues(a.key, b.key, key)) return undefined;
    return mapOf(key, value, a.valueContainsNull || b.valueContainsNull || losesValues(a.value, b.value, value));
  }
  if (a.kind !== 'struct' || b.kind !== 'struct' || a.fields.length !== b.fields.length) return undefined;
  const fields: Field[] = [];
  for (const [at, left] of a.fields.entries()) {
    const right = b.fields[at];
    const type = left.name.toLowerCase() === right.name.toLowerCase() ? rule(left.type, right.type) : undefined;
    if (type === undefined) return undefined;
    const nullable = left.nullable || right.nullable || losesValues(left.type, right.type, type);
    fields.push({ name: left.name, type, nullable });
  }
  return structOf(fields);
}

/** A common type that loses nothing. */
export function tightestCommonType(a: DataType, b: DataType, ansi: boolean): DataType | undefined {
  if (a === b || b.kind === 'null') return a;
  if (a.kind === 'null') return b;
  if (isNested(a)) return nestedType(a, b, (x, y) => tightestCommonType(x, y, ansi));
  if (a.kind === 'string' && b.kind === 'string') return STRING;
  if (sameType(a, b)) return a;
  if (a.kind === 'decimal') return isIntegral(b) && holdsAll(a, b) ? a : undefined;
  if (b.kind === 'decimal') return isIntegral(a) && holdsAll(b, a) ? b : undefined;
  if (isNumeric(a) && isNumeric(b)) {
    const wider = NUMERIC_ORDER.indexOf(a.kind) > NUMERIC_ORDER.indexOf(b.kind) ? a : b;
    return ansi && wider.kind === 'float' ? DOUBLE : wider;
  }
  if (isDateTime(a) && isDateTime(b))
    return a.kind === 'timestamp' || b.kind === 'timestamp' ? TIMESTAMP : TIMESTAMP_NTZ;
  if (a.kind === 'time' && b.kind === 'time') return a.precision > b.precision ? a : b;
  if ('start' in a && 'start' in b && a.kind === b.kind) {
    const start = UNIT_ORDER.indexOf(a.start) < UNIT_ORDER.indexOf(b.start) ? a.start : b.start;
    const end = UNIT_ORDER.indexOf(a.end) > UNIT_ORDER.indexOf(b.end) ? a.end : b.end;
    return { kind: a.kind, start, end } as DataType;
  }
  return undefined;
}

function withDecimal(a: DataType, b: DataType): DataType | undefined {
  if (!isNumeric(a) || !isNumeric(b)) return undefined;
  return isFloating(a) || isFloating(b) ? DOUBLE : widerDecimal(decimalFor(a), decimalFor(b));
}

/** In ANSI mode text is read as the other type. Otherwise the other is written as text. */
function withString(a: DataType, b: DataType, ansi: boolean): DataType | undefined {
  if (a.kind !== 'string' && b.kind !== 'string') return undefined;
  const other = a.kind === 'string' ? b : a;
  if (!isAtomic(other)) return undefined;
  if (!ansi) return other.kind === 'binary' || other.kind === 'boolean' ? undefined : STRING;
  if (isNumeric(other)) return isIntegral(other) ? LONG : DOUBLE;
  return isAnsiInterval(other) ? undefined : other;
}

/** For the branches of a CASE or a UNION, and the items of a list. */
export function widerType(a: DataType, b: DataType, ansi: boolean): DataType | undefined {
  return (
    tightestCommonType(a, b, ansi) ??
    withDecimal(a, b) ??
    withString(a, b, ansi) ??
    nestedType(a, b, (x, y) => widerType(x, y, ansi))
  );
}

function fold(types: readonly DataType[], rule: Rule): DataType | undefined {
  return types.reduce<DataType | undefined>((common, type) => common && rule(common, type), NULL);
}

const holdsText = (type: DataType): boolean =>
  type.kind === 'string' || (type.kind === 'array' && holdsText(type.element));

export function widerCommonType(types: readonly DataType[], ansi: boolean): DataType | undefined {
  // Without ANSI mode text goes first, since two types may have nothing else in common.
  const ordered = ansi ? types : [...types.filter(holdsText), ...types.filter((type) => !holdsText(type))];
  return fold(ordered, (a, b) => widerType(a, b, ansi));
}

export function widerTypeWithoutStrings(types: readonly DataType[], ansi: boolean): DataType | undefined {
  const rule: Rule = (a, b) => tightestCommonType(a, b, ansi) ?? withDecimal(a, b) ?? nestedType(a, b, rule);
  return fold(types, rule);
}

/** Structs compare by position, whatever their fields are called. */
export function withFieldNamesOf(model: DataType, type: DataType): DataType {
  if (model.kind === 'array' && type.kind === 'array') {
    return arrayOf(withFieldNamesOf(model.element, type.element), type.containsNull);
  }
  if (model.kind !== 'struct' || type.kind !== 'struct' || model.fields.length !== type.fields.length) return type;
  return structOf(
    type.fields.map((field, at) => ({
      ...field,
      name: model.fields[at].name,
      type: withFieldNamesOf(model.fields[at].type, field.type),
    })),
  );
}

export const sameShape = (a: DataType, b: DataType): boolean => sameType(a, withFieldNamesOf(a, b));

/** The type in which `a = b` and `a < b` compare. */
export function comparisonType(a: DataType, b: DataType, ansi: boolean): DataType | undefined {
  const common =
    tightestCommonType(a, b, ansi) ??
    withDecimal(a, b) ??
    (sameShape(a, b) ? tightestCommonType(a, withFieldNamesOf(a, b), ansi) : undefined);
  if (common !== undefined || ansi) return common ?? withString(a, b, ansi);
  if (a.kind !== 'string' && b.kind !== 'string') return undefined;
  const other = a.kind === 'string' ? b : a;
  if (other.kind === 'decimal') return DOUBLE;
  return isAtomic(other) && !isAnsiInterval(other) ? other : undefined;
}
