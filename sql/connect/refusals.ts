// The errors for what a Spark server cannot be asked to do.
import { SparkError } from '../../packages/diagnostics/spark-error.ts';

export const refusal = (what: string, advice: string): SparkError =>
  new SparkError('UNSUPPORTED_CONNECT_FEATURE', `${what} cannot be sent to a Spark Connect server. ${advice}`);

export const javaScriptRefusal = (what: string): SparkError =>
  refusal(what, "Spark's executors do not run JavaScript. Use SQL and F's functions, or run on a Kindling master.");

/** For plan nodes that only SQL text builds. That text is sent whole, so they are met only if it was taken apart. */
export const sqlOnlyRefusal = (kind: string): SparkError =>
  refusal(`This form of ${kind}`, 'Write the whole statement in spark.sql(…).');
