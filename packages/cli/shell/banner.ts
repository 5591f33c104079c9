// What a shell says first.
import manifest from '../../../package.json' with { type: 'json' };
import type { SparkSession } from '../../../sql/api/session.ts';
import type { SparkContext } from '../../core/spark-context.ts';

/** A session on a remote server has no context, and says so with an error. */
export function contextOf(spark: SparkSession): SparkContext | undefined {
  try {
    return spark.sparkContext;
  } catch {
    return undefined;
  }
}

export async function banner(spark: SparkSession, advice: string): Promise<string> {
  const context = contextOf(spark);
  const url = await context?.uiWebUrl();
  const place = context === undefined ? '' : ` on ${context.master}`;
  return `Kindling ${manifest.version}${place}.${url === undefined ? '' : ` Web UI: ${url}`}\n${advice}\n`;
}
