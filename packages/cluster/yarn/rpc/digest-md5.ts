// The client's side of SASL DIGEST-MD5 (RFC 2831), by which Hadoop has a caller prove that it holds a token.
import { createHash, randomBytes } from 'node:crypto';
import { SparkError } from '../../../diagnostics/spark-error.ts';

const md5 = (...parts: (string | Buffer)[]): Buffer =>
  parts.reduce((hash, part) => hash.update(part), createHash('md5')).digest();

export interface DigestAnswer {
  readonly response: string;
  /** What the server must say in turn, to show that it knows the password too. */
  readonly expectedProof: string;
}

export function answerChallenge(
  challenge: string,
  { username, password, uri }: { username: string; password: string; uri: string },
  clientNonce = randomBytes(24).toString('base64'),
): DigestAnswer {
  const directive = (name: string): string | undefined => new RegExp(`(?:^|,)${name}="([^"]*)"`).exec(challenge)?.[1];
  const [realm = '', nonce = '', protections = 'auth'] = ['realm', 'nonce', 'qop'].map(directive);
  if (!protections.split(',').includes('auth')) {
    const message = 'The cluster wants signed or encrypted RPC, and Kindling speaks it only in the plain.';
    throw new SparkError('YARN_FAILURE', `${message} Add "authentication" to hadoop.rpc.protection.`);
  }

  const key = md5(md5(`${username}:${realm}:${password}`), `:${nonce}:${clientNonce}`).toString('hex');
  const digest = (method: string): string =>
    md5(`${key}:${nonce}:00000001:${clientNonce}:auth:${md5(`${method}:${uri}`).toString('hex')}`).toString('hex');
  const quoted = Object.entries({ username, realm, nonce, cnonce: clientNonce, 'digest-uri': uri });
  const directives = quoted.map(([name, value]) => `${name}="${value}"`);
  return {
    response: ['charset=utf-8', ...directives, 'nc=00000001', `response=${digest('AUTHENTICATE')}`, 'qop=auth'].join(),
    expectedProof: `rspauth=${digest('')}`,
  };
}
