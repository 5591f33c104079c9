// Hadoop's file of tokens and secrets, which YARN hands to a container. The application's secret travels in it.
import { readFileSync } from 'node:fs';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { Token } from './rpc/hadoop-rpc.ts';

export const SECRET_ALIAS = 'kindling.secret';
const MAGIC = 'HDTS\0';

export interface Credentials {
  readonly secret: string | undefined;
  /** Only an ApplicationMaster has one. */
  readonly schedulerToken: Token | undefined;
}

export function containerCredentials(): Credentials {
  const bytes = readFileSync(process.env.HADOOP_TOKEN_FILE_LOCATION ?? '');
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    throw new SparkError('YARN_FAILURE', "The container's credentials are not in Hadoop's Writable format.");
  }
  let position = MAGIC.length;
  const take = (length: number): Buffer => {
    position += length;
    return bytes.subarray(position - length, position);
  };
  // A first byte below -112 says how many bytes hold the number.
  const count = (): number => {
    const first = take(1).readInt8();
    return first >= -112 ? first : take(-112 - first).readUIntBE(0, -112 - first);
  };
  const records = (width: number): Buffer[][] =>
    Array.from({ length: count() }, () => Array.from({ length: width }, () => take(count())));

  const [tokens, secrets] = [records(5), records(2)];
  const [, identifier, password] = tokens.find(([, , , kind]) => `${kind}` === 'YARN_AM_RM_TOKEN') ?? [];
  return {
    secret: secrets.find(([alias]) => `${alias}` === SECRET_ALIAS)?.[1].toString(),
    schedulerToken: identifier && { identifier, password },
  };
}

/** No tokens, and one secret. Each length must fit the one byte that it is given. */
export function credentialsWith(secret: string): Buffer {
  const sized = (text: string): Buffer => Buffer.concat([Buffer.of(text.length), Buffer.from(text)]);
  return Buffer.concat([Buffer.from(MAGIC), Buffer.of(0, 1), sized(SECRET_ALIAS), sized(secret)]);
}
