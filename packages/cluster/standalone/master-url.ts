// Reads the master URLs of a standalone cluster.
import { SparkError } from '../../diagnostics/spark-error.ts';

export const DEFAULT_MASTER_PORT = 7077;

/** The `host:port` of a `spark://` URL. */
export function masterAddress(url: string): string {
  const [, host, port] = /^spark:\/\/(\[[\da-fA-F:.]+\]|[\w.-]+)(?::(\d+))?\/?$/.exec(url) ?? [];
  if (host !== undefined) return `${host}:${port ?? DEFAULT_MASTER_PORT}`;
  throw new SparkError('INVALID_MASTER_URL', `'${url}' does not name one master. Write it as spark://host:port.`);
}

export interface LocalClusterShape {
  readonly workers: number;
  readonly cores: number;
  /** Of each worker, in bytes. */
  readonly memory: number;
}

export function localClusterShape(url: string): LocalClusterShape {
  const numbers = /^local-cluster\[\s*(\d+)\s*,\s*(\d+)\s*,\s*(\d+)\s*\]$/.exec(url)?.slice(1).map(Number);
  if (numbers === undefined || numbers.includes(0)) {
    const form = 'local-cluster[workers,cores,MB], such as local-cluster[2,1,1024]';
    throw new SparkError('INVALID_MASTER_URL', `'${url}' is not a master. Write it as ${form}.`);
  }
  const [workers, cores, megabytes] = numbers;
  return { workers, cores, memory: megabytes * 2 ** 20 };
}
