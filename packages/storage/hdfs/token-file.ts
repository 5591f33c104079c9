// Reads delegation tokens from a file in Hadoop's Writable format, as `hdfs fetchdt` and YARN leave it.
import { readFileSync } from 'node:fs';
import { readFailure } from '../file-errors.ts';

export interface DelegationToken {
  readonly kind: string;
  /** `host:port`, or `ha-hdfs:NAME` for a name service. */
  readonly service: string;
  /** As the `delegation` parameter takes it. */
  readonly encoded: string;
}

function parseTokens(bytes: Buffer): DelegationToken[] {
  if (bytes.toString('latin1', 0, 5) !== 'HDTS\0') throw new Error('it is not a token file in the Writable format.');
  let at = 5;
  /** Hadoop's variable-length integer: a first byte below -112 says how many more follow. */
  const length = (): number => {
    const first = bytes.readInt8(at++);
    if (first >= -112) return first;
    const size = -112 - first;
    at += size;
    return bytes.readUIntBE(at - size, size);
  };
  const field = (): string => {
    const size = length();
    if (size < 0 || at + size > bytes.length) throw new Error('it is cut short.');
    at += size;
    return bytes.toString('utf8', at - size, at);
  };

  const tokens: DelegationToken[] = [];
  for (let left = length(); left > 0; left--) {
    field();
    const start = at;
    const [_identifier, _password, kind, service] = [field(), field(), field(), field()];
    tokens.push({ kind, service, encoded: bytes.toString('base64url', start, at) });
  }
  return tokens;
}

export function readTokenFile(path: string): DelegationToken[] {
  try {
    return parseTokens(readFileSync(path));
  } catch (error) {
    throw readFailure(path, error);
  }
}
