// One schema for files whose columns have drifted apart.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import {
  arrayOf,
  type DataType,
  DOUBLE,
  decimalOf,
  type Field,
  isNumeric,
  MAX_PRECISION,
  mapOf,
  STRING,
  sameType,
  structOf,
  TIMESTAMP_NTZ,
  typeName,
} from '../../../columnar/data-type.ts';

export interface Merging {
  readonly caseSensitive: boolean;
  /** A column whose types have none in common keeps its first, and fails only the queries that read it. */
  readonly defersClashes: boolean;
}

const INTEGER_DIGITS: Partial<Record<DataType['kind'], number>> = { byte: 3, short: 5, int: 10, long: 20 };
const TEMPORAL_KINDS = ['date', 'time', 'timestamp', 'timestampNtz', 'yearMonthInterval', 'dayTimeInterval'];

const isFloating = ({ kind }: DataType): boolean => kind === 'float' || kind === 'double';
const isTemporal = ({ kind }: DataType): boolean => TEMPORAL_KINDS.includes(kind);

/** A time is stored as a number, so a scan would take one for the other without complaint. */
const areConfusable = (types: readonly DataType[]): boolean =>
  types.some(isTemporal) && types.every((type) => isTemporal(type) || isNumeric(type));

function widerNumber(a: DataType, b: DataType): DataType | undefined {
  const hasDecimal = a.kind === 'decimal' || b.kind === 'decimal';
  if (isFloating(a) || isFloating(b)) return hasDecimal ? undefined : DOUBLE;
  const scaleOf = (type: DataType): number => (type.kind === 'decimal' ? type.scale : 0);
  const wholeDigits = (type: DataType): number =>
    type.kind === 'decimal' ? type.precision - type.scale : (INTEGER_DIGITS[type.kind] as number);
  const wider = wholeDigits(a) > wholeDigits(b) ? a : b;
  const scale = Math.max(scaleOf(a), scaleOf(b));
  return hasDecimal ? decimalOf(Math.min(MAX_PRECISION, wholeDigits(wider) + scale), scale) : wider;
}

/** A type that both can be read as. The scan refuses a value that it would change, such as an odd BIGINT past 2^53. */
function commonType(a: DataType, b: DataType): DataType | undefined {
  const are = (one: string, other: string): boolean => [a.kind, b.kind].sort().join() === `${one},${other}`;
  if (sameType(a, b)) return a;
  if (isNumeric(a) && isNumeric(b)) return widerNumber(a, b);
  if (a.kind === 'time' && b.kind === 'time') return a.precision > b.precision ? a : b;
  if (are('binary', 'string')) return STRING;
  return are('date', 'timestampNtz') ? TIMESTAMP_NTZ : undefined;
}

/** Adds the fields of the file at `path` to those known so far. */
export function mergeSchemas(
  known: readonly Field[],
  added: readonly Field[],
  { caseSensitive, defersClashes }: Merging,
  path: string,
): readonly Field[] {
  const keyOf = ({ name }: Field): string => (caseSensitive ? name : name.toLowerCase());

  function mergeFields(left: readonly Field[], right: readonly Field[], prefix: string): Field[] {
    const merged = new Map(left.map((field) => [keyOf(field), field]));
    for (const field of right) {
      const earlier = merged.get(keyOf(field));
      const type = earlier ? mergeTypes(earlier.type, field.type, prefix + field.name) : field.type;
      merged.set(keyOf(field), { ...(earlier ?? field), type });
    }
    return [...merged.values()];
  }

  function mergeTypes(a: DataType, b: DataType, name: string): DataType {
    if (a.kind === 'null' || b.kind === 'null') return a.kind === 'null' ? b : a;
    if (a.kind === 'struct' && b.kind === 'struct') return structOf(mergeFields(a.fields, b.fields, `${name}.`));
    if (a.kind === 'array' && b.kind === 'array') return arrayOf(mergeTypes(a.element, b.element, name));
    if (a.kind === 'map' && b.kind === 'map') {
      return mapOf(mergeTypes(a.key, b.key, name), mergeTypes(a.value, b.value, name));
    }
    const common = commonType(a, b);
    if (common !== undefined) return common;
    if (defersClashes && !areConfusable([a, b])) return a;
    throw new SparkError(
      'CANNOT_MERGE_SCHEMAS',
      `\`${name}\` is ${typeName(b)} in ${path}, and ${typeName(a)} in the files before it. Give a schema with a type that holds both, or read the files apart.`,
    );
  }

  return mergeFields(known, added, '');
}
