// Listens for the cluster's connections, and lets in only those that pass the handshake.
import { once } from 'node:events';
import type { Server as HttpServer, IncomingMessage, RequestListener } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { type WebSocket, WebSocketServer } from 'ws';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { TLS, TLS_CERTIFICATE, TLS_KEY } from '../settings.ts';
import { formatAddress, isLoopback, resolveHost } from './address.ts';
import { Connection, MAX_FRAME_BYTES } from './connection.ts';
import { challenge } from './handshake.ts';
import { HOW_TO_GIVE_SECRET, readSecurityFile, type Security, type TlsFiles } from './security.ts';

/** A caller that has not been let in by then is dropped. */
const HANDSHAKE_TIMEOUT = 30_000;

export interface ServerOptions<Greeting> {
  readonly host: string;
  readonly port: number;
  /** How many of the following ports to try if `port` is taken. */
  readonly portRetries?: number;
  readonly security: Security;
  /** Milliseconds of silence after which a caller counts as lost. */
  readonly timeout: number;
  /** Whether the server and its connections let the process exit. */
  readonly background?: boolean;
  /** The greeting says which messages the connection carries. */
  accept(connection: Connection<never, never>, greeting: Greeting): void;
}

export interface Server {
  readonly port: number;
  close(reason: string): void;
}

async function createHttpServer(tls: TlsFiles | undefined): Promise<HttpServer> {
  const onRequest: RequestListener = (_, response) =>
    response.writeHead(426, { connection: 'close' }).end('This port serves a Kindling cluster, not web pages.\n');
  if (tls === undefined) return (await import('node:http')).createServer(onRequest);
  if (tls.certificate === undefined || tls.key === undefined) {
    const message = `${TLS.key} is true, so ${TLS_CERTIFICATE.key} and ${TLS_KEY.key} must be set.`;
    throw new SparkError('INVALID_SECURITY_SETTING', message);
  }
  const files = { cert: readSecurityFile(tls.certificate), key: readSecurityFile(tls.key) };
  return (await import('node:https')).createServer(files, onRequest);
}

async function bind(server: HttpServer, host: string, port: number, retries: number): Promise<void> {
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE' && retries > 0) return bind(server, host, port + 1, retries - 1);
    const fault = { EADDRINUSE: 'the port is taken', EADDRNOTAVAIL: 'this machine has no such address' }[`${code}`];
    throw new SparkError('CANNOT_LISTEN', `Cannot listen on ${formatAddress(host, port)}: ${fault ?? cause}.`, {
      cause,
    });
  }
}

export async function serve<Greeting>(options: ServerOptions<Greeting>): Promise<Server> {
  const { security, timeout, background } = options;
  const { address: ip } = await resolveHost(options.host);
  if (security.secret === undefined && !isLoopback(ip)) {
    const message = `Whoever can connect can run code, so listening on ${options.host} needs a secret.`;
    throw new SparkError('SECRET_REQUIRED', `${message} ${HOW_TO_GIVE_SECRET}`);
  }

  const connections = new Set<Connection<never, never>>();
  let isClosed = false;
  async function admit(webSocket: WebSocket, socket: Socket): Promise<void> {
    const deadline = setTimeout(() => socket.destroy(), HANDSHAKE_TIMEOUT).unref();
    const caller = socket.remoteAddress;
    try {
      await challenge(
        webSocket.on('error', () => {}),
        security.secret,
      );
      const connection = new Connection<never, never>(webSocket, socket, timeout);
      connections.add(connection);
      connection.closed.then(() => connections.delete(connection));
      const greeting = await connection.next();
      clearTimeout(deadline);
      if (isClosed) connection.close('the server has stopped');
      else options.accept(connection, greeting);
    } catch (error) {
      const level = error instanceof SparkError && error.errorClass === 'CANNOT_REACH_PEER' ? 'debug' : 'warn';
      log[level](`Refused a connection from ${caller}. ${(error as Error).message}`);
      webSocket.close();
    }
  }

  const server = await createHttpServer(security.tls);
  const upgrades = new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: MAX_FRAME_BYTES });
  server.on('upgrade', (request: IncomingMessage, socket: Socket, head: Buffer) => {
    // Any web page may open a WebSocket to loopback, but a browser always says where the page came from.
    const isBrowser = 'origin' in request.headers || 'sec-websocket-origin' in request.headers;
    if (isBrowser) socket.on('error', () => {}).end('HTTP/1.1 403 Forbidden\r\n\r\n', () => socket.destroy());
    else upgrades.handleUpgrade(request, socket, head, (webSocket) => admit(webSocket, socket));
  });
  if (background) server.on('connection', (socket) => socket.unref());
  await bind(server, ip, options.port, options.portRetries ?? 0);
  if (background) server.unref();
  server.on('error', (error) => log.warn(`A connection could not be accepted: ${error.message}`));

  return {
    port: (server.address() as AddressInfo).port,
    close(reason) {
      isClosed = true;
      server.close();
      server.closeAllConnections();
      for (const connection of connections) connection.close(reason);
    },
  };
}
