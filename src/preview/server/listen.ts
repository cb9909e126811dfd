import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { UsageError } from '../../messages/mistakes.js';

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
