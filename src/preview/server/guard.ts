/** Who may ask. Any site that the user has open can make the browser send requests to loopback. */
import type { IncomingMessage } from 'node:http';

export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Any port will do, so that a tunnel works. Another name may be a site's, rebound to loopback. */
const LOOPBACK = /^(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?$/i;

export const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "media-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

export function admit({ method, headers, url }: IncomingMessage): void {
  const { host = '', origin, 'sec-fetch-site': site = 'none' } = headers;
  if (!LOOPBACK.test(host)) throw new Refusal(403, 'Open the preview at 127.0.0.1 or localhost.');
  // A browser names the origin of every POST, and of any GET whose answer a script could read.
  const isOwn = origin === undefined ? method === 'GET' : origin === `http://${host}`;
  // A link from elsewhere may open the page, and nothing more.
  const isVisit = url === '/' && headers['sec-fetch-mode'] === 'navigate';
  if (!isOwn || !(site === 'same-origin' || site === 'none' || isVisit)) {
    throw new Refusal(403, 'The preview answers only its own page.');
  }
}
