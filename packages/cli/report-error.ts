// Tells the user of an error, on stderr.
import { SparkError } from '../diagnostics/spark-error.ts';

/** A SparkError is a message for the user. Anything else is a fault, and its stack is worth having. */
export function reportError(error: unknown): void {
  console.error(error instanceof SparkError ? error.message : error);
}
