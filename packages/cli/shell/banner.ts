// What a shell says first.
import manifest from '../../../package.json' with { type: 'json' };
import type { SparkSession } from '../../../sql/api/session.ts';
import type { SparkContext } from '../../core/spark-context.ts';

/** The server's address without its token, if the session runs on one. */
const serverOf = (spark: SparkSession): string | undefined => spark.runtime.settings.get('spark.remote');

/** A session on a Spark Connect server has none. */
export const contextOf = (spark: SparkSession): SparkContext | undefined =>
  serverOf(spark) === undefined ? spark.sparkContext : undefined;

export async function banner(spark: SparkSession, advice: string): Promise<string> {
  const context = contextOf(spark);
  const url = await context?.uiWebUrl();
  const place = context?.master ?? serverOf(spark);
  return `Kindling ${manifest.version} on ${place}.${url === undefined ? '' : ` Web UI: ${url}`}\n${advice}\n`;
}
