// Network addresses as `host:port`, and which of this machine's a peer can reach.
import { createSocket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { SparkError } from '../../diagnostics/spark-error.ts';

export const LOOPBACK = '127.0.0.1';

export const formatAddress = (host: string, port: number): string =>
  host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;

export function parseAddress(address: string): { host: string; port: number } {
  const [, bracketed, plain, port] = /^(?:\[([\da-fA-F:.]+)\]|([\w.-]+)):(\d{1,5})$/.exec(address) ?? [];
  if (port !== undefined && Number(port) < 65536) return { host: bracketed ?? plain, port: Number(port) };
  throw new SparkError('INVALID_MASTER_URL', `'${address}' is not an address. Write it as host:port.`);
}

export const isLoopback = (ip: string): boolean => /^(::ffff:)?127\.[\d.]+$|^::1$/.test(ip);

/** Prefers IPv4, so that both sides read a name such as `localhost` in the same way. */
export async function resolveHost(host: string): Promise<{ address: string; family: number }> {
  const found = await lookup(host, { all: true }).catch((cause) => {
    throw new SparkError('CANNOT_REACH_PEER', `The host name '${host}' cannot be resolved (${cause.code}).`, { cause });
  });
  return found.find(({ family }) => family === 4) ?? found[0];
}

/** The address of the interface that leads to `host`. Connecting a UDP socket picks a route and sends nothing. */
export async function addressToward(host: string): Promise<string> {
  const { address, family } = await resolveHost(host);
  if (isLoopback(address)) return family === 4 ? LOOPBACK : address;
  const socket = createSocket(family === 4 ? 'udp4' : 'udp6');
  try {
    await new Promise<void>((resolve, reject) =>
      socket.once('error', reject).connect(1, address, (error?: Error) => (error ? reject(error) : resolve())),
    );
    return socket.address().address;
  } finally {
    socket.close();
  }
}
