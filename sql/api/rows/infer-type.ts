// Finds the SQL type that holds some JavaScript values exactly.

import { types } from 'node:util';
import { KEY_ORDER, type Noted } from '../../../packages/core/records/notes.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  BINARY,
  BOOLEAN,
  type DataType,
  DOUBLE,
  decimalOf,
  type Field,
  LONG,
  MAX_PRECISION,
  mapOf,
  NULL,
  STRING,
  structOf,
  TIMESTAMP,
} from '../../columnar/data-type.ts';
import { fitsLong } from '../../columnar/values/exact.ts';
import { typeOfDate } from '../../functions/user/dates.ts';
import { Decimal } from '../../functions/user/decimal.ts';
import { describeValue, isRecord } from '../../functions/user/from-user.ts';

type Family = 'boolean' | 'number' | 'string' | 'binary' | 'date' | 'array' | 'map' | 'struct';

/** PySpark's scale for a Python decimal. */
const USUAL_SCALE = 18;
const MAX_DEPTH = 100;

export function familyOf(value: unknown): Family | undefined {
  const type = typeof value;
  if (type === 'boolean' || type === 'string' || type === 'number') return type;
  if (type === 'bigint' || value instanceof Decimal) return 'number';
  if (types.isDate(value)) return 'date';
  if (types.isUint8Array(value)) return 'binary';
  if (Array.isArray(value) || types.isTypedArray(value) || types.isSet(value)) return 'array';
  if (types.isMap(value)) return 'map';
  return isRecord(value) ? 'struct' : undefined;
}

const cannotInfer = (problem: string): SparkError =>
  new SparkError('CANNOT_INFER_SCHEMA', `${problem}. Convert the values, or give a schema.`);

export const wholeDigits = ({ unscaled, scale }: Decimal): number =>
  Math.max(String(unscaled < 0n ? -unscaled : unscaled).length - scale, 0);

function numberType(values: readonly (number | bigint | Decimal)[], place: string): DataType {
  if (values.every((value) => Number.isSafeInteger(value) || (typeof value === 'bigint' && fitsLong(value))))
    return LONG;
  if (values.every((value) => typeof value === 'number')) return DOUBLE;
  let [whole, scale] = [0, 0];
  for (const decimal of values.map(Decimal.from))
    [whole, scale] = [Math.max(whole, wholeDigits(decimal)), Math.max(scale, decimal.scale)];
  if (whole + scale > MAX_PRECISION)
    throw cannotInfer(`The numbers of ${place} need more than ${MAX_PRECISION} digits`);
  const isWhole = values.every((value) => !(value instanceof Decimal)) && scale === 0;
  return decimalOf(MAX_PRECISION, isWhole ? 0 : Math.max(scale, Math.min(USUAL_SCALE, MAX_PRECISION - whole)));
}

/** A row's columns in their own order, and then any properties that it has been given since. */
function orderedKeys(object: object & Noted): Iterable<string> {
  const order = object[KEY_ORDER]?.filter((key) => Object.hasOwn(object, key));
  return order === undefined ? Object.keys(object) : new Set([...order, ...Object.keys(object)]);
}

/** A field for each property that any of the objects has, in the order in which they are first met. */
export function inferFields(objects: readonly Record<string, unknown>[], prefix = '', depth = 0): Field[] {
  const columns = new Map<string, unknown[]>();
  for (const object of objects) {
    for (const name of orderedKeys(object)) {
      const column = columns.get(name);
      if (column === undefined) columns.set(name, [object[name]]);
      else column.push(object[name]);
    }
  }
  return Array.from(columns, ([name, values]) => ({
    name,
    type: inferType(values, prefix + name, depth + 1),
    nullable: true,
  }));
}

/** Whole numbers are BIGINT, and others DOUBLE. Only nulls make VOID. */
export function inferType(given: readonly unknown[], name: string, depth = 0): DataType {
  const place = `\`${name}\``;
  if (depth > MAX_DEPTH)
    throw cannotInfer(`\`${name.split('.')[0]}\` contains itself, or nests over ${MAX_DEPTH} deep`);
  const values = given.filter((value) => value !== null && value !== undefined);
  if (values.length === 0) return NULL;
  if (types.isPromise(values[0]))
    throw new SparkError('CANNOT_INFER_SCHEMA', `Got a promise in ${place}. Await it first.`);
  const family = familyOf(values[0]);
  if (family === undefined) throw cannotInfer(`No SQL type holds ${describeValue(values[0])}, in ${place}`);
  const odd = values.find((value) => familyOf(value) !== family);
  if (odd !== undefined)
    throw cannotInfer(`No one type holds both ${describeValue(values[0])} and ${describeValue(odd)}, in ${place}`);

  const inner = <T>(parts: (value: T) => Iterable<unknown>): DataType =>
    inferType(
      values.flatMap((value) => [...parts(value as T)]),
      name,
      depth + 1,
    );
  switch (family) {
    case 'boolean':
      return BOOLEAN;
    case 'string':
      return STRING;
    case 'binary':
      return BINARY;
    case 'number':
      return numberType(values as number[], place);
    case 'date': {
      const kind = typeOfDate(values[0] as Date);
      return values.every((value) => typeOfDate(value as Date) === kind) ? { kind } : TIMESTAMP;
    }
    case 'array':
      return arrayOf(inner((elements: unknown[]) => elements));
    case 'map':
      return mapOf(
        inner((map: Map<unknown, unknown>) => map.keys()),
        inner((map: Map<unknown, unknown>) => map.values()),
      );
    case 'struct':
      return structOf(inferFields(values as Record<string, unknown>[], `${name}.`, depth));
  }
}
