// Data types to the protocol's, and back.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  type DataType,
  decimalOf,
  type Field,
  mapOf,
  structOf,
  TIME,
  timeOf,
} from '../../columnar/data-type.ts';
import type { Message } from '../messages/message.ts';

type TypeMessage = Message<'DataType'>;

const YEAR_MONTH_UNITS = ['year', 'month'] as const;
const DAY_TIME_UNITS = ['day', 'hour', 'minute', 'second'] as const;

export function typeMessage(type: DataType): TypeMessage {
  switch (type.kind) {
    case 'decimal':
      return { decimal: { precision: type.precision, scale: type.scale } };
    case 'time':
      return { time: { precision: type.precision } };
    case 'yearMonthInterval':
    case 'dayTimeInterval': {
      const units: readonly string[] = type.kind === 'dayTimeInterval' ? DAY_TIME_UNITS : YEAR_MONTH_UNITS;
      return { [type.kind]: { start: units.indexOf(type.start), end: units.indexOf(type.end) } };
    }
    case 'array':
      return { array: { element: typeMessage(type.element), containsNull: type.containsNull } };
    case 'map': {
      const { key, value, valueContainsNull } = type;
      return { map: { key: typeMessage(key), value: typeMessage(value), valueContainsNull } };
    }
    case 'struct':
      return {
        struct: {
          fields: type.fields.map(({ name, type, nullable }) => ({ name, type: typeMessage(type), nullable })),
        },
      };
    default:
      return { [type.kind]: {} };
  }
}

function typeOfMessage(message: TypeMessage | undefined, column: string): DataType {
  const inner = (part: TypeMessage | undefined): DataType => typeOfMessage(part, column);
  const {
    decimal,
    time,
    char,
    varchar,
    yearMonthInterval,
    dayTimeInterval,
    array,
    map,
    struct,
    userDefined,
    ...simple
  } = message ?? {};
  if (decimal) return decimalOf(decimal.precision ?? 10, decimal.scale ?? 0);
  if (time) return timeOf(time.precision ?? TIME.precision);
  if (char) return { kind: 'string', declared: { name: 'char', length: char.length ?? 0 } };
  if (varchar) return { kind: 'string', declared: { name: 'varchar', length: varchar.length ?? 0 } };
  if (yearMonthInterval) {
    const { start = 0, end = 1 } = yearMonthInterval;
    return { kind: 'yearMonthInterval', start: YEAR_MONTH_UNITS[start], end: YEAR_MONTH_UNITS[end] };
  }
  if (dayTimeInterval) {
    const { start = 0, end = 3 } = dayTimeInterval;
    return { kind: 'dayTimeInterval', start: DAY_TIME_UNITS[start], end: DAY_TIME_UNITS[end] };
  }
  if (array) return arrayOf(inner(array.element), array.containsNull ?? false);
  if (map) return mapOf(inner(map.key), inner(map.value), map.valueContainsNull ?? false);
  if (struct) return structOf(fieldsOfMessage({ struct }, `${column}.`));
  if (userDefined) return inner(userDefined.storedAs);

  const [kind] = Object.keys(simple) as (keyof typeof simple | undefined)[];
  if (kind !== undefined) return { kind };
  throw new SparkError(
    'UNSUPPORTED_DATATYPE',
    `\`${column}\` has a type that Kindling cannot hold, such as VARIANT. Cast it to STRING, or leave it out.`,
  );
}

export function fieldsOfMessage({ struct }: TypeMessage, prefix = ''): Field[] {
  return (struct?.fields ?? []).map(({ name = '', type, nullable = false, metadata }) => {
    const field = { name, type: typeOfMessage(type, prefix + name), nullable };
    const comment: unknown = metadata && JSON.parse(metadata).comment;
    return metadata && typeof comment === 'string' ? { ...field, comment } : field;
  });
}
