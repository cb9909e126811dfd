/**
 * Access control. Every user of the machine can reach loopback, and so can any site that is open in the
 * browser. So each path starts with a secret token. A cookie would not do: a browser sends it to every port
 * of the host, another user's server included.
 */
import { randomBytes, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';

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
