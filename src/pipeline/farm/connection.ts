/** Reaching Redis. No message here repeats the URL, which may hold a password. */
import { isIP } from 'node:net';
import { Redis } from 'ioredis';
import { Gate } from '../../engine/concurrency.js';
import { discard } from '../../kernel/backends/arena.js';
import { UsageError } from '../../messages/mistakes.js';

export interface Address {
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly username?: string;
  readonly password?: string;
  readonly tls?: { readonly servername?: string };
}

const USUAL_PORT = 6379;
const CONNECT_SECONDS = 4;
const RETRY_MILLISECONDS = 250;

export function addressOf(text: string): Address {
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(text);
    const host = hostname.replace(/^\[|\]$/g, '');
    if (/^rediss?:$/.test(protocol) && host && /^\/?\d*$/.test(pathname + search + hash)) {
      return {
        host,
        port: port ? Number(port) : USUAL_PORT,
        db: Number(pathname.slice(1)),
        username: decodeURIComponent(username) || undefined,
        password: decodeURIComponent(password) || undefined,
        tls: protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
      };
    }
  } catch {
    // The parser's error is dropped, since it quotes the URL and so the password.
  }
  throw new UsageError(
    "cannot read the farm's URL. Write redis://HOST, or in full rediss://USER:PASSWORD@HOST:PORT/DATABASE, " +
      'with any of / ? # % in the password percent-encoded.',
  );
}

export const placeOf = ({ host, port }: Address): string =>
  `Redis at ${host.includes(':') ? `[${host}]` : host}:${port}`;

function cureFor(cause: string): string {
  if (/NOAUTH|WRONGPASS|AUTH /.test(cause)) return 'Check the password: redis://:PASSWORD@HOST.';
  if (/certificate/i.test(cause)) return "Name its authority's file in NODE_EXTRA_CA_CERTS.";
  if (/DB index/.test(cause)) return 'Give the URL a lower database number, or none.';
  return 'Check that redis-server runs there, and that the URL has rediss:// only if it uses TLS.';
}

/** ioredis prints the errors that nothing listens to, and BullMQ stops listening to its copies too soon. */
class QuietRedis extends Redis {
  override duplicate: Redis['duplicate'] = (options) =>
    super.duplicate(options).on('error', () => undefined);
}

/**
 * Fails at once if Redis cannot be used. Once connected, the client and its copies reconnect until `leaving`
 * aborts, and commands wait.
 */
export async function connect(address: Address, leaving?: AbortSignal): Promise<Redis> {
  const redis = new QuietRedis({
    ...address,
    lazyConnect: true,
    maxRetriesPerRequest: null,
    retryStrategy: () => (leaving?.aborted ? null : RETRY_MILLISECONDS),
    keepAlive: 10_000,
    disconnectTimeout: 100,
  });
  let timer: NodeJS.Timeout | undefined;
  try {
    await new Promise((resolve, reject) => {
      timer = setTimeout(reject, 1000 * CONNECT_SECONDS, new Error('no answer'));
      // This listener stays, and so takes the errors of later attempts to reconnect.
      redis.on('error', reject);
      redis
        .connect()
        .then(() => redis.ping())
        .then(resolve, reject);
    });
    return redis;
  } catch (error) {
    redis.disconnect();
    const { message, code = 'no connection' } = error as NodeJS.ErrnoException;
    const said = message || code;
    const cause = address.password ? said.replaceAll(address.password, '***') : said;
    // eslint-disable-next-line preserve-caught-error -- The cause would carry the password.
    throw new Error(`cannot use ${placeOf(address)} (${cause}). ${cureFor(said)}`);
  } finally {
    clearTimeout(timer);
  }
}

/** A further connection to a Redis that has been reached. */
export function extraConnection(redis: Redis): Redis {
  return redis.duplicate({ lazyConnect: false });
}

/**
 * Reads large items on a connection of its own, and frees the socket's buffers after each. Leaving those to the
 * garbage collector takes three times the CPU time.
 */
export class BulkReader {
  private readonly redis: Redis;
  private readonly received: Buffer[] = [];
  /** With one reply under way at a time, the client needs none of the buffers once that has come. */
  private readonly turns = new Gate();

  constructor(reached: Redis) {
    const redis = (this.redis = extraConnection(reached));
    redis.on('ready', () => redis.stream.on('data', (chunk: Buffer) => this.received.push(chunk)));
  }

  item(list: string, index: number): Promise<Buffer | null> {
    return this.turns.run(async () => {
      const item = await this.redis.lindexBuffer(list, index);
      for (const chunk of this.received.splice(0))
        if (chunk.buffer !== item?.buffer) discard(chunk);
      return item;
    });
  }

  close(): void {
    this.redis.disconnect();
  }
}

/** Gives a note each time that the connection is lost. */
export function reportOutages(redis: Redis, address: Address, note: (text: string) => void): void {
  const watch = (): unknown =>
    redis.once('reconnecting', () => {
      note(`lost ${placeOf(address)}; waiting for it to come back`);
      redis.once('ready', watch);
    });
  watch();
}
