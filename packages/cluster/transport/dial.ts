// Opens a connection to a server of the cluster.
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { WebSocket } from 'ws';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { TLS } from '../settings.ts';
import { formatAddress, parseAddress } from './address.ts';
import { Connection, MAX_FRAME_BYTES } from './connection.ts';
import { introduce } from './handshake.ts';
import { readSecurityFile, type Security } from './security.ts';

export interface DialOptions {
  /** What is expected at the address, for messages: `the master`. */
  readonly peer: string;
  readonly security: Security;
  /** Milliseconds of silence after which the peer counts as lost. */
  readonly timeout: number;
  /** Whether the attempt and the connection let the process exit. */
  readonly background?: boolean;
}

/** Trying again cannot help after these. */
export const isRefusal = (error: unknown): boolean =>
  error instanceof SparkError && error.errorClass !== 'CANNOT_REACH_PEER';

export const withoutCondition = (error: Error): string => error.message.replace(/^\[\S+\] /, '');

function explain(error: Error & { code?: string }, where: string): SparkError {
  if (error instanceof SparkError) {
    return new SparkError(error.errorClass, `Cannot connect to ${where}. ${withoutCondition(error)}`);
  }
  const isUntrusted = /CERT|UNABLE_TO_/.test(error.code ?? '');
  const hint = error.code === 'EPROTO' || error.code === 'ECONNRESET' ? ` Is ${TLS.key} alike on both sides?` : '';
  const message = `Cannot connect to ${where}: ${error.message.trim() || error.code}.${hint}`;
  return new SparkError(isUntrusted ? 'AUTHENTICATION_FAILED' : 'CANNOT_REACH_PEER', message, { cause: error });
}

/** `greeting` is the first message, and tells the server who is calling. */
export async function dial<In, Out>(
  address: string,
  greeting: object,
  { peer, security: { secret, tls }, timeout, background }: DialOptions,
): Promise<Connection<In, Out>> {
  const { host, port } = parseAddress(address);
  let socket: Socket | undefined;
  const webSocket = new WebSocket(`${tls ? 'wss' : 'ws'}://${formatAddress(host, port)}`, {
    ca: tls?.authorities && readSecurityFile(tls.authorities),
    maxPayload: MAX_FRAME_BYTES,
    perMessageDeflate: false,
    // Masking guards proxies against browsers. A mask of zeros spares both sides a pass over every byte.
    generateMask: (mask) => mask.fill(0),
    finishRequest: (request) =>
      request
        .once('socket', (made) => {
          socket = background ? made.unref() : made;
        })
        .end(),
  });
  let timedOut = false;
  const deadline = setTimeout(() => {
    timedOut = true;
    webSocket.terminate();
  }, timeout).unref();
  webSocket.on('error', () => {});

  try {
    await once(webSocket, 'open');
    await introduce(webSocket, secret);
  } catch (error) {
    webSocket.terminate();
    throw explain(
      timedOut ? new Error(`no answer for ${timeout / 1000} s`) : (error as Error),
      `${peer} at ${address}`,
    );
  } finally {
    clearTimeout(deadline);
  }
  const connection = new Connection<In, Out>(webSocket, socket as Socket, timeout);
  connection.send(greeting as Out);
  return connection;
}
