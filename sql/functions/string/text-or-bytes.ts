// Lets one implementation serve both text and binary values.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BINARY, type DataType, STRING } from '../../columnar/data-type.ts';
import { maxStringLength } from '../../columnar/values/value-limits.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { bytesAsChars, charsAsBytes } from './bytes.ts';

export const TEXT_OR_BYTES = [STRING, BINARY] as const;

export const textUnlessAllBytes = (args: readonly Expr[]): DataType =>
  args.length > 0 && args.every(({ type }) => type.kind === 'binary') ? BINARY : STRING;

/** An evaluator that shows binary arguments to `evaluate` as one character a byte. */
export function alsoOnBytes<Result>(evaluate: (...args: never[]) => Result) {
  return ({ args, type }: Call): ((...args: never[]) => Result | Uint8Array) => {
    if (!args.some((arg) => arg.type.kind === 'binary')) return evaluate;
    return (...values: unknown[]) => {
      const chars = values.map((value, at) =>
        args[at].type.kind === 'binary' ? bytesAsChars(value as Uint8Array) : value,
      );
      const result = evaluate(...(chars as never[]));
      return type.kind === 'binary' ? charsAsBytes(result as string) : result;
    };
  };
}

export function checkedLength(length: number): number {
  if (length <= maxStringLength()) return length;
  throw new SparkError(
    'EXCEED_LIMIT_LENGTH',
    `The result would have ${length} characters, and the limit is ${maxStringLength()}. Up to 536 million, it grows with spark.executor.memory.`,
  );
}
