// Reads a connection string, `sc://host:port/;name=value;…`. It may hold a token, so no message repeats any of it.
import { isIPv4 } from 'node:net';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';

export interface ServerAddress {
  /** `host:port`. It is safe to print. */
  readonly authority: string;
  readonly isLoopback: boolean;
  readonly useTls: boolean;
  readonly token?: string;
  readonly userId?: string;
  readonly userAgent?: string;
  readonly sessionId?: string;
  readonly headers: readonly (readonly [name: string, value: string])[];
}

const DEFAULT_PORT = 15002;
const FORM = /^sc:\/\/([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?(?:\/?(?:;(.*))?)$/is;
const PARAMETERS = ['token', 'use_ssl', 'user_id', 'user_agent', 'session_id'];
const HEADER_NAME = /^x-[\w.-]+(?<!-bin)$/;
const HEADER_VALUE = /^[ -~]+$/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

const invalid = (cause: string): SparkError =>
  new SparkError('INVALID_CONNECT_URL', `${cause} The form is sc://host:port/;use_ssl=true;token=…;user_id=….`);

function decoded(name: string, text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw invalid(`The value of ${name} has a stray %. Write it as %25.`);
  }
}

function parametersOf(text: string): Map<string, string> {
  const parameters = new Map<string, string>();
  for (const [at, pair] of text.split(';').entries()) {
    if (pair === '') continue;
    const [, name = '', value] = /^([^=]+)=(.+)$/s.exec(pair) ?? [];
    const key = name.toLowerCase();
    if (!PARAMETERS.includes(key) && !HEADER_NAME.test(key)) {
      throw invalid(
        `Parameter ${at + 1} of the remote address must give a value to one of ${PARAMETERS.join(', ')}, or to an x-… header.`,
      );
    }
    if (parameters.has(key)) throw invalid(`The remote address gives ${key} twice.`);
    parameters.set(key, decoded(key, value));
  }
  return parameters;
}

export function parseAddress(url: string, defaultToken?: string): ServerAddress {
  const match = FORM.exec(url.trim());
  if (match === null) throw invalid('The remote address is malformed.');
  const host = match[1].toLowerCase();
  const port = Number(match[2] ?? DEFAULT_PORT);
  if (port < 1 || port > 65_535) throw invalid('The port of the remote address must be from 1 to 65535.');

  const parameters = parametersOf(match[3] ?? '');
  const token = parameters.get('token') ?? defaultToken;
  const headers = [...parameters].filter(([name]) => HEADER_NAME.test(name));
  for (const [name, value] of [['token', token], ...headers]) {
    if (value !== undefined && !HEADER_VALUE.test(value)) throw invalid(`The ${name} must be printable ASCII.`);
  }
  const sessionId = parameters.get('session_id');
  if (sessionId !== undefined && !UUID.test(sessionId)) throw invalid('The session_id must be a UUID.');

  const isLoopback = host === 'localhost' || host === '[::1]' || (isIPv4(host) && host.startsWith('127.'));
  const needsTls = token !== undefined && !isLoopback;
  const useSsl = parameters.get('use_ssl')?.toLowerCase() ?? String(needsTls);
  if (useSsl !== 'true' && useSsl !== 'false') throw invalid('use_ssl must be true or false.');
  if (needsTls && useSsl === 'false') throw invalid('A token leaves this machine only over TLS, but use_ssl is false.');

  return {
    authority: `${host}:${port}`,
    isLoopback,
    useTls: useSsl === 'true',
    token,
    userId: parameters.get('user_id'),
    userAgent: parameters.get('user_agent'),
    sessionId,
    headers,
  };
}
