// Carries an error from a task to the driver, and words the failure of a job.

import { inspect } from 'node:util';
import { restoreStack } from '../../closure/closure.ts';
import { hideSecrets } from '../../diagnostics/secrets.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { TaskIdentity } from '../events/listener-bus.ts';

export interface ErrorDescription {
  readonly name: string;
  readonly message: string;
  readonly stack: string;
  /** Set for a `SparkError`. */
  readonly errorClass?: string;
  /** Its own properties that are primitives, such as `code`. */
  readonly fields: readonly (readonly [name: string, value: string | number | boolean])[];
  readonly cause?: ErrorDescription;
}

const MAX_CAUSES = 8;
const BUILT_IN_ERRORS = [EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];
/** The conditions that may be a passing fault of a disk or a network, and not of the data. */
const INPUT_OUTPUT_CONDITIONS = /^(FAILED_READ_FILE|TASK_WRITE_FAILED|PIPE_FAILED|TASK_OUT_OF_MEMORY)/;

export function describeError(thrown: unknown, depth = 0): ErrorDescription {
  const error = thrown as Partial<SparkError> | null | undefined;
  if (typeof error?.message !== 'string') {
    return { name: 'Error', message: typeof thrown === 'string' ? thrown : inspect(thrown), stack: '', fields: [] };
  }
  const fields = Object.entries(error).filter((field): field is [string, string | number | boolean] =>
    ['string', 'number', 'boolean'].includes(typeof field[1]),
  );
  return {
    name: String(error.name ?? 'Error'),
    message: error.message,
    stack: String(error.stack ?? ''),
    errorClass: error instanceof SparkError ? error.errorClass : undefined,
    fields,
    cause: error.cause === undefined || depth >= MAX_CAUSES ? undefined : describeError(error.cause, depth + 1),
  };
}

function rebuild({ name, message, stack, errorClass, fields, cause }: ErrorDescription): Error {
  const options = cause == null ? undefined : { cause: rebuild(cause) };
  const Type = BUILT_IN_ERRORS.find((type) => type.name === name) ?? Error;
  const error = errorClass == null ? new Type(message, options) : new SparkError(errorClass, '', options);
  for (const [field, value] of fields) {
    Object.defineProperty(error, field, { value, enumerable: true, writable: true, configurable: true });
  }
  if (error.name !== name) Object.assign(error, { name });
  error.message = hideSecrets(message);
  error.stack = hideSecrets(stack === '' ? `${name}: ${message}` : restoreStack(stack));
  return error;
}

/** An error of ours about the data would only come again. One that wraps another's, as of a UDF, may not. */
export const isWorthRetrying = ({ errorClass, cause }: ErrorDescription): boolean =>
  errorClass == null || INPUT_OUTPUT_CONDITIONS.test(errorClass) || (cause != null && isWorthRetrying(cause));

/** A `SparkError` reaches the user as it is. Anything else becomes the cause of one that says where it happened. */
export function jobFailure(description: ErrorDescription, task: TaskIdentity, failures: number): Error {
  const cause = rebuild(description);
  if (cause instanceof SparkError) return cause;
  const times = failures === 1 ? '' : ` ${failures} times, last`;
  const place = /^\s+at (?!.*(?:node:|<anonymous>\)$|\(native\)))(.*)$/m.exec(cause.stack ?? '')?.[1];
  const message =
    `Task ${task.index} of stage ${task.stageId} failed${times} on executor ${task.executorId}: ` +
    `${cause.name}: ${cause.message}${place === undefined ? '' : ` (at ${place})`}`;
  return new SparkError('TASK_FAILED', message, { cause });
}

export const resultTooLarge = (limit: number): SparkError =>
  new SparkError(
    'RESULT_TOO_LARGE',
    `The result would take more memory on the driver than spark.driver.maxResultSize (${limit} bytes). ` +
      'Stream it with toLocalIterator(), write it to files, or raise the setting.',
  );
