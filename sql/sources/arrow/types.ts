// Arrow's types as SQL's, and the other way round, as Spark maps them.
import * as arrow from 'apache-arrow';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import * as sql from '../../columnar/data-type.ts';

const { Type } = arrow;

/** Every TIME travels as nanoseconds, and Spark notes its precision under this key of the field's metadata. */
const TIME_PRECISION_KEY = 'SPARK::time::precision';

function arrowFieldOf({ name, type, nullable }: sql.Field, timeZone: string): arrow.Field {
  const metadata = new Map(type.kind === 'time' ? [[TIME_PRECISION_KEY, String(type.precision)]] : []);
  return new arrow.Field(name, arrowTypeOf(type, timeZone), nullable || type.kind === 'null', metadata);
}

export const arrowSchemaOf = (fields: readonly sql.Field[], timeZone: string): arrow.Schema =>
  new arrow.Schema(fields.map((field) => arrowFieldOf(field, timeZone)));

function arrowTypeOf(type: sql.DataType, timeZone: string): arrow.DataType {
  const child = (name: string, type: sql.DataType, nullable: boolean): arrow.Field =>
    arrowFieldOf({ name, type, nullable }, timeZone);
  switch (type.kind) {
    case 'null':
      return new arrow.Null();
    case 'boolean':
      return new arrow.Bool();
    case 'byte':
      return new arrow.Int8();
    case 'short':
      return new arrow.Int16();
    case 'int':
      return new arrow.Int32();
    case 'long':
      return new arrow.Int64();
    case 'float':
      return new arrow.Float32();
    case 'double':
      return new arrow.Float64();
    case 'decimal':
      return new arrow.Decimal(type.scale, type.precision, 128);
    case 'string':
      return new arrow.Utf8();
    case 'binary':
      return new arrow.Binary();
    case 'date':
      return new arrow.DateDay();
    case 'time':
      return new arrow.TimeNanosecond();
    case 'timestamp':
      return new arrow.TimestampMicrosecond(timeZone);
    case 'timestampNtz':
      return new arrow.TimestampMicrosecond();
    case 'yearMonthInterval':
      return new arrow.IntervalYearMonth();
    case 'dayTimeInterval':
      return new arrow.DurationMicrosecond();
    case 'calendarInterval':
      return new arrow.Interval(arrow.IntervalUnit.MONTH_DAY_NANO);
    case 'array':
      return new arrow.List(child('element', type.element, type.containsNull));
    case 'map': {
      const entry = new arrow.Struct([
        child('key', type.key, false),
        child('value', type.value, type.valueContainsNull),
      ]);
      return new arrow.Map_(new arrow.Field('entries', entry, false));
    }
    case 'struct':
      return new arrow.Struct(type.fields.map((field) => arrowFieldOf(field, timeZone)));
  }
}

/** An unsigned integer takes the next wider type. */
function integerType({ bitWidth, isSigned }: arrow.Int): sql.DataType {
  const bits = isSigned ? bitWidth : 2 * bitWidth;
  return bits <= 8
    ? sql.BYTE
    : bits <= 16
      ? sql.SHORT
      : bits <= 32
        ? sql.INT
        : bits <= 64
          ? sql.LONG
          : sql.decimalOf(20, 0);
}

/** Nullable throughout: Arrow does not enforce what its fields declare. */
export const sqlFieldOf = (field: arrow.Field): sql.Field => ({
  name: field.name ?? '',
  type: sqlTypeOf(field, field.name),
  nullable: true,
});

function sqlTypeOf(
  { type, metadata }: Pick<arrow.Field<arrow.DataType>, 'type' | 'metadata'>,
  name: string,
): sql.DataType {
  switch (type.typeId) {
    case Type.Null:
      return sql.NULL;
    case Type.Bool:
      return sql.BOOLEAN;
    case Type.Int:
      return integerType(type as arrow.Int);
    case Type.Float:
      return (type as arrow.Float).precision === arrow.Precision.DOUBLE ? sql.DOUBLE : sql.FLOAT;
    case Type.Decimal: {
      const { precision, scale } = type as arrow.Decimal;
      if (precision <= sql.MAX_PRECISION && scale >= 0 && scale <= precision) return sql.decimalOf(precision, scale);
      break;
    }
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return sql.STRING;
    case Type.Binary:
    case Type.LargeBinary:
    case Type.BinaryView:
    case Type.FixedSizeBinary:
      return sql.BINARY;
    case Type.Date:
      return sql.DATE;
    case Type.Time: {
      const noted = metadata.get(TIME_PRECISION_KEY) ?? '';
      // The units are seconds, milliseconds, microseconds and nanoseconds, numbered from 0.
      return sql.timeOf(/^\d$/.test(noted) ? Number(noted) : 3 * (type as arrow.Time).unit);
    }
    case Type.Timestamp:
      return (type as arrow.Timestamp).timezone ? sql.TIMESTAMP : sql.TIMESTAMP_NTZ;
    case Type.Duration:
      return sql.DAY_TIME_INTERVAL;
    case Type.Interval:
      return (type as arrow.Interval).unit === arrow.IntervalUnit.YEAR_MONTH
        ? sql.YEAR_MONTH_INTERVAL
        : sql.CALENDAR_INTERVAL;
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
      return sql.arrayOf(sqlTypeOf(type.children[0], name));
    case Type.Map: {
      const [key, value] = type.children[0].type.children as arrow.Field[];
      return sql.mapOf(sqlTypeOf(key, name), sqlTypeOf(value, name));
    }
    case Type.Struct:
      return sql.structOf(type.children.map(sqlFieldOf));
    case Type.Dictionary:
      return sqlTypeOf({ type: (type as arrow.Dictionary).dictionary, metadata }, name);
  }
  throw new SparkError(
    'UNSUPPORTED_ARROWTYPE',
    `The Arrow field \`${name}\` is ${type}, for which there is no SQL type. Cast it, or leave it out.`,
  );
}
