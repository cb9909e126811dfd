/**
 * Access control. Every user of the machine can reach loopback, and so can any site that is open in the
 * browser. So each path starts with a secret token. A cookie would not do: a browser sends it to every port
 * of the host, another user's server included.
 */
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingMessage, Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { UsageError } from '../../messages/mistakes.js';

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Any port is accepted, so that a tunnel works. Other host names are refused, to prevent DNS rebinding. */
const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

export const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "media-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  // The page's address holds the token.
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

export const newToken = (): string => randomBytes(24).toString('hex');

/** What follows the token in a request's path, without any query. */
function pathAfter(token: string, url: string): string {
  const [, first = '', path = ''] = /^\/([^/?]*)([^?]*)/.exec(url) ?? [];
  const given = Buffer.from(first);
  if (given.length === token.length && timingSafeEqual(given, Buffer.from(token))) return path;
  throw new Refusal(403, 'Open the whole address that "render preview" printed, with its token.');
}

/** Gives the path that is asked for, or refuses the request. */
export function admit({ method, headers, url = '' }: IncomingMessage, token: string): string {
  const path = pathAfter(token, url);
  const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
  if (!LOOPBACK.test(host)) throw new Refusal(403, 'Open the preview at 127.0.0.1 or localhost.');
  // A browser names the origin of every POST, and of any GET whose answer a script could read.
  const isOwn = origin === undefined ? method === 'GET' : origin === `http://${host}`;
  // A link from elsewhere may open the page, and nothing more.
  const isVisit = path.length <= 1 && headers['sec-fetch-mode'] === 'navigate';
  if (!isOwn || !(site === 'same-origin' || site === 'none' || isVisit)) {
    throw new Refusal(403, 'The preview answers only its own page.');
  }
  return path;
}

const HOST = '127.0.0.1';
const USUAL_PORT = 4747;
const PORTS_TRIED = 100;
const LAST_PORT = 65_535;

const CAUSES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'is in use',
  EACCES: 'is not open to this user',
};

/** Listens on loopback, and gives the address. Unless a port is asked for, any free one will do. */
export async function listen(server: Server, asked?: number): Promise<string> {
  if (asked !== undefined && asked > LAST_PORT) {
    throw new UsageError(`there is no port ${asked}. Choose one up to ${LAST_PORT}.`);
  }
  for (let port = asked ?? USUAL_PORT; ; port++) {
    try {
      await once(server.listen(port, HOST), 'listening');
      return `http://${HOST}:${(server.address() as AddressInfo).port}/`;
    } catch (error) {
      const cause = CAUSES[(error as NodeJS.ErrnoException).code ?? ''];
      if (!cause) throw error;
      if (asked === undefined && port < USUAL_PORT + PORTS_TRIED) continue;
      throw new UsageError(`port ${port} ${cause}. Choose another, or any free one with --port 0.`);
    }
  }
}
