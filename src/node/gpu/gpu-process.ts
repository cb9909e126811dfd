/** A GPU that runs in a process of its own. */
import { fork } from 'node:child_process';
import { createRequire } from 'node:module';
import {
  alreadyFound,
  firstLine,
  GpuError,
  GpuFull,
  type Adapter,
  type Failure,
  type Gpu,
  type GpuProcess,
  type NoGpu,
  type Reply,
  type Request,
} from '../../kernel/backends/gpu/device.js';
import { Exchange, packCommands } from './exchange.js';

const SEARCH_SECONDS = 20;

/**
 * Looks for a GPU from a process of its own. Dawn aborts a process that ends one of its worker
 * threads, drivers write straight to standard error, and a driver's crash must not end a render.
 */
export function startGpuProcess(): GpuProcess {
  try {
    return startWith(new Exchange());
  } catch (error) {
    return alreadyFound({ missing: `the search for a GPU failed (${firstLine(error)})` });
  }
}

function startWith(exchange: Exchange): GpuProcess {
  const child = fork(createRequire(import.meta.url).resolve('#gpu-host'), {
    // The child sets V8's flags once it has started, since they would make V8 refuse Node's own bytecode.
    execArgv: [],
    // The child uses no network, and reading certificates would double its startup time.
    env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc', exchange.file],
  });
  type Message = Adapter | NoGpu | Reply;
  const waiting: ((message: Message) => void)[] = [];
  let failed: Failure | undefined;

  /** The first failure is final, so every job gives the same reason. */
  function fail(failure: string, isFull?: boolean): void {
    failed ??= { failure, isFull };
    child.kill('SIGKILL');
    for (const answer of waiting.splice(0)) answer(failed);
  }
  const nextMessage = (): Promise<Message> => new Promise((resolve) => waiting.push(resolve));

  child.on('message', (message: Message) => {
    if ('failure' in message) fail(message.failure, message.isFull);
    else waiting.shift()?.(message);
  });
  const ended = new Promise<void>((resolve) => {
    child.on('error', ({ message }) => {
      fail(message);
      resolve();
    });
    child.on('exit', (code, signal) => {
      fail(`its driver ended with ${signal ?? `code ${String(code)}`}`);
      resolve();
    });
  });

  void ended.then(() => exchange.close());

  const run: Gpu['run'] = ({ commands, ...batch }, into) =>
    exchange.receive(into, async (position) => {
      if (!failed)
        child.send({ batch, commands: packCommands(commands), position } satisfies Request);
      const reply = failed ?? ((await nextMessage()) as Reply);
      if ('failure' in reply) throw new (reply.isFull ? GpuFull : GpuError)(reply.failure);
    });

  async function search(): Promise<Gpu | NoGpu> {
    const timer = setTimeout(fail, SEARCH_SECONDS * 1000, `no answer in ${SEARCH_SECONDS} s`);
    const message = await nextMessage();
    clearTimeout(timer);
    if ('failure' in message)
      return { missing: `the search for a GPU failed (${message.failure})` };
    if ('hardware' in message) return { adapter: message, run };
    child.kill('SIGKILL');
    return message as NoGpu;
  }

  return {
    found: search(),
    close() {
      fail('it was closed');
      return ended;
    },
  };
}
