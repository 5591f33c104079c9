// Speaks HTTP for a site. It only ever reads, and it tells browsers to load nothing from anywhere else.
import { createServer, type IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { log } from '../../diagnostics/log.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import { ASSETS } from '../pages/parts/assets.ts';
import { BadRequest, type Reply, type Site, type SiteRequest } from './site.ts';

const IDLE_TIME = 60_000;

const HEADERS = {
  Allow: 'GET, HEAD',
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; style-src 'self' 'unsafe-inline'; script-src 'self'; connect-src 'self'; img-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Referrer-Policy': 'no-referrer',
  'X-Content-Type-Options': 'nosniff',
};

const LOOPBACK_NAME = /^(localhost|127(\.\d{1,3}){3}|\[::1\])$/;

const refusal = (status: number, text: string): Reply => ({ status, type: 'text/plain', body: `${text}\n` });

/** A page from elsewhere can reach loopback by pointing its own name there, but it cannot change the Host header. */
function isOwnHost(host: string, ownName: string): boolean {
  const name = host.replace(/:\d+$/, '').toLowerCase();
  return LOOPBACK_NAME.test(name) || name === ownName.toLowerCase();
}

function parseTarget(target: string): SiteRequest {
  const [path, ...rest] = target.split('?');
  try {
    return {
      path: path.split('/').filter(Boolean).map(decodeURIComponent),
      query: new URLSearchParams(rest.join('?')),
    };
  } catch {
    throw new BadRequest('The path has a broken % escape.');
  }
}

async function answer(site: Site, { method, headers, url = '/' }: IncomingMessage, ownName?: string): Promise<Reply> {
  if (ownName !== undefined && !isOwnHost(headers.host ?? '', ownName))
    return refusal(403, 'This server answers only to localhost.');
  if (method !== 'GET' && method !== 'HEAD') return refusal(405, 'Only GET and HEAD are served.');
  try {
    const request = parseTarget(url);
    const reply = ASSETS.get(request.path.join('/')) ?? (await site(request));
    return reply ?? refusal(404, 'There is no such page. Old jobs, stages and queries are forgotten.');
  } catch (error) {
    if (error instanceof BadRequest) return refusal(400, error.message);
    if (error instanceof SparkError) return refusal(500, error.message);
    log.warn(`The web UI failed to make a page: ${(error as Error).stack}`);
    return refusal(500, 'This page could not be made. The reason is on the stderr of its server.');
  }
}

/**
 * Gives a function that takes over a paused socket. With `ownName`, which is for a server on loopback, it answers only
 * to that name and to loopback's.
 */
export function httpHandler(site: Site, ownName?: string): (socket: Socket) => void {
  const server = createServer(async (request, response) => {
    const { status = 200, type, body } = await answer(site, request, ownName);
    response.writeHead(status, { ...HEADERS, 'Content-Type': `${type}; charset=utf-8` }).end(body);
  });
  server.timeout = IDLE_TIME;
  return (socket) => {
    server.emit('connection', socket);
    socket.resume();
  };
}
