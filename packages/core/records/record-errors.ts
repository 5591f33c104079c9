// The errors for records that an operation cannot take.
import { inspect } from 'node:util';
import { SparkError } from '../../diagnostics/spark-error.ts';

export const shown = (value: unknown): string =>
  inspect(value, { depth: 1, maxArrayLength: 5, maxStringLength: 60, breakLength: Infinity });

export const notAPair = (record: unknown): SparkError =>
  new SparkError(
    'NOT_A_PAIR',
    `This operation needs [key, value] records, but met ${shown(record)}. Use keyBy or map.`,
  );

export const notAwaited = (): SparkError =>
  new SparkError('INVALID_PARAMETER_VALUE', 'The function given to filter returned a promise. Use mapAsync first.');

export const notIterable = (value: unknown): SparkError =>
  new SparkError(
    'NOT_ITERABLE',
    `The function must return an array or another iterable, but returned ${shown(value)}. For no records, return [].`,
  );
