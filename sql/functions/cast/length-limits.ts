// Holds stored text to the lengths of CHAR and VARCHAR.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, typeName } from '../../columnar/data-type.ts';
import type { MapValue, Value } from '../../columnar/values/value.ts';
import { charCount, sliceChars } from '../string/code-points.ts';

type Limiter = (value: Value) => Value;

/** Pads a CHAR. Text that is too long is an error, unless only spaces are in excess. */
export function lengthLimiter(type: DataType, column: string): Limiter {
  const limit = presentLimiter(type, column);
  return (value) => (value === null ? null : limit(value));
}

function presentLimiter(type: DataType, column: string): Limiter {
  if (type.kind === 'array') {
    const element = lengthLimiter(type.element, column);
    return (items) => (items as Value[]).map(element);
  }
  if (type.kind === 'struct') {
    const fields = type.fields.map((field) => lengthLimiter(field.type, `${column}.${field.name}`));
    return (values) => (values as Value[]).map((value, at) => fields[at](value));
  }
  if (type.kind === 'map') {
    const [key, value] = [lengthLimiter(type.key, column), lengthLimiter(type.value, column)];
    return (map) => ({ keys: (map as MapValue).keys.map(key), values: (map as MapValue).values.map(value) });
  }
  if (type.kind !== 'string' || type.declared === undefined) return (value) => value;
  const { name, length } = type.declared;
  return (value) => {
    const text = value as string;
    const count = charCount(text);
    if (count <= length) return name === 'char' ? text + ' '.repeat(length - count) : text;
    if (/^ +$/.test(sliceChars(text, length, count))) return sliceChars(text, 0, length);
    throw new SparkError(
      'EXCEED_LIMIT_LENGTH',
      `Text of ${count} characters is too long for \`${column}\`, a ${typeName(type)}.`,
    );
  };
}
