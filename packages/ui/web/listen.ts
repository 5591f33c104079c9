// Opens a port for a site. HTTP and the pages are loaded only when someone connects.
import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { hostname } from 'node:os';
import { formatAddress, isLoopback } from '../../cluster/transport/address.ts';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { Site } from './site.ts';

const NEXT_PORTS = 16;
const ANY_ADDRESS = ['0.0.0.0', '::'];

export interface ListenOptions {
  readonly host: string;
  readonly port: number;
  /** Whether another port will do if this one is taken. */
  readonly mayMove: boolean;
  /** Whether the process may exit while the server is open. */
  readonly background?: boolean;
}

export interface WebServer {
  readonly url: string;
  close(): void;
}

async function bind(server: Server, { host, port, mayMove }: ListenOptions): Promise<AddressInfo> {
  const next = Array.from({ length: NEXT_PORTS }, (_, step) => port + step + 1).filter((one) => one < 65536);
  const ports = mayMove && port !== 0 ? [port, ...next, 0] : [port];
  for (let attempt = 0; ; attempt++) {
    try {
      await once(server.listen({ host, port: ports[attempt], exclusive: true }), 'listening');
      return server.address() as AddressInfo;
    } catch (cause) {
      const { code } = cause as NodeJS.ErrnoException;
      if (code === 'EADDRINUSE' && attempt + 1 < ports.length) continue;
      const message = `Cannot listen on ${formatAddress(host, port)} (${code}). Choose another host or port.`;
      throw new SparkError('CANNOT_LISTEN', message, { cause });
    }
  }
}

export async function listen(options: ListenOptions, loadSite: () => Promise<Site>): Promise<WebServer> {
  const server = createServer({ pauseOnConnect: true });
  if (options.background) server.unref();
  const { address, port } = await bind(server, options);
  const isPrivate = isLoopback(address);
  const url = `http://${formatAddress(ANY_ADDRESS.includes(address) ? hostname() : address, port)}`;
  if (!isPrivate) log.warn(`${url} asks for no password: whoever can reach it can read it.`);

  const sockets = new Set<Socket>();
  let handler: Promise<(socket: Socket) => void> | undefined;
  server.on('error', (error) => log.warn(`${url} could not take a connection: ${error.message}`));
  server.on('connection', (socket) => {
    if (options.background) socket.unref();
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => socket.destroy());
    handler ??= Promise.all([import('./http.ts'), loadSite()]).then(([{ httpHandler }, site]) =>
      httpHandler(site, isPrivate ? options.host : undefined),
    );
    handler.then(
      (handle) => socket.destroyed || handle(socket),
      (error: Error) => {
        log.warn(`The pages of ${url} could not be loaded: ${error.message}`);
        socket.destroy();
      },
    );
  });

  return {
    url,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
