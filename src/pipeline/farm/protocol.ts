/**
 * What coordinators and workers say to each other through Redis.
 *
 * A job's bytes open a list, its _slot_, and a BullMQ _ticket_ names the slot. A worker appends its
 * reply only while the slot exists, and the coordinator takes the first reply and deletes the slot.
 * So a job may have several tickets, and still counts once. Who is present, and holds which tickets,
 * is published and never stored.
 */
import { createRequire } from 'node:module';
import type { Redis } from 'ioredis';
import type { Arithmetic } from '../../engine/runner.js';
import { copyInto } from '../../kernel/backends/arena.js';
import { either, flag, list, reader, record, text, whole } from '../../keys/shapes.js';
import { codeDigest } from '../build-digest.js';
import { deserialize, MAX_OUTLINE_BYTES, serialize } from '../serial.js';
import type { Address } from './connection.js';

const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };
/** Two checkouts can differ under one version number, so a digest of the code is added. */
export const VERSION = `${version}+${codeDigest().slice(0, 8)}`;

export const PREFIX = 'orbitreel';
/**
 * Each version and arithmetic has its own queue, so a worker never takes a job that it would compute
 * differently.
 */
export const queueOf = (arithmetic: Arithmetic): string => `jobs-${VERSION}-${arithmetic}`;
/** Jobs that help with a segment. Only a worker that has no segment of its own takes them. */
export const helpQueueOf = (arithmetic: Arithmetic): string => `help-${VERSION}-${arithmetic}`;
/** Each worker has its own queue of segments, so that the coordinator can give it consecutive ones. */
export const segmentQueueOf = (worker: string): string => `segments-${encodeURIComponent(worker)}`;

export const slotKey = (id: string): string => `${PREFIX}:slot:${id}`;
export const mailboxKey = (id: string): string => `${PREFIX}:mailbox:${id}`;
export const inputKey = (id: string): string => `${PREFIX}:input:${id}`;

/** Redis's channels are shared by all of its databases, so their names include the database's number. */
export const callChannel = ({ db }: Address): string => `${PREFIX}:${db}:calls`;
export const reportChannel = ({ db }: Address): string => `${PREFIX}:${db}:reports`;
/** Where a render hears how its segments are getting on. It listens for as long as it lives. */
export const pulseChannel = (clip: string): string => `${PREFIX}:pulses:${clip}`;
/** Where a worker hears how many threads of other workers may help it. */
export const grantChannel = (worker: string): string => `${PREFIX}:grants:${worker}`;

export const id = text(64, '^[\\w-]+$');
export const label = text(300, '^[ -~]*$');

/** A coordinator's roll call. Every version must keep this form, and that of `Report`. */
export interface Call {
  readonly version: string;
}

/** A worker's state. The worker sends one in answer to each roll call, and whenever the state changes. */
export interface Report {
  readonly name: string;
  readonly version: string;
  /** 0 when the worker is leaving. */
  readonly threads: number;
  /** Whether the worker takes jobs in a GPU's arithmetic, as well as in the CPU's. */
  readonly gpu: boolean;
  readonly tickets: readonly string[];
  /** A slot to which the worker has just appended a reply. */
  readonly replied?: string;
}

/** The first item of a slot. Inputs that many jobs share are stored once, and named here by their ids. */
export interface Request {
  readonly job: object;
  readonly inputs: { readonly reference?: string; readonly map?: string; readonly clip?: string };
}

export type Reply = { readonly worker: string } & (
  { readonly result: object; readonly backends: readonly string[] } | { readonly failure: string }
);

const MAX_MESSAGE_LENGTH = 1000;

/** Text that a worker has the coordinator print. */
export const message = text(MAX_MESSAGE_LENGTH, '^\\P{Cc}*$');
export const asMessage = (said: string): string =>
  said.replace(/\p{Cc}+/gu, ' ').slice(0, MAX_MESSAGE_LENGTH);

export const readCall = reader<Call>('call', record({ version: label }));
export const readReport = reader<Report>(
  'report',
  record(
    { name: label, version: label, threads: whole(0, 1024), gpu: flag, tickets: list(id, 0, 4096) },
    { replied: id },
  ),
);
export const readRequest = reader<Request>(
  'request',
  record({ job: { type: 'object' }, inputs: record({}, { reference: id, map: id, clip: id }) }),
);
export const readReply = reader<Reply>(
  'reply',
  either(
    record({ worker: label, result: { type: 'object' }, backends: list(id, 0, 8) }),
    record({ worker: label, failure: message }),
  ),
);

/**
 * Listens to a channel. It ignores what `read` refuses, since anyone may publish there. A listener that is
 * not `counted` subscribes by pattern, which Redis leaves out of a channel's number of subscribers.
 */
export async function subscribe<T>(
  listener: Redis,
  channel: string,
  read: (value: unknown) => T,
  hear: (message: T) => void,
  counted = true,
): Promise<void> {
  function onMessage(source: string, json: string): void {
    if (source !== channel) return;
    let heard: T;
    try {
      heard = read(JSON.parse(json));
    } catch {
      return;
    }
    hear(heard);
  }
  if (counted) await listener.on('message', onMessage).subscribe(channel);
  else await listener.on('pmessage', (_, ...rest) => onMessage(...rest)).psubscribe(channel);
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

/** Ignores a failed Redis command, where the coordinator's patrol will repair the damage. */
export const ignore = (): undefined => undefined;

/** Redis holds at most 512 MiB in one value. */
export const MAX_ARRAY_BYTES = 500_000_000;
const PREFIX_BYTES = 4;

/** One message: the outline's length, the outline (the value without its arrays' contents), then the arrays. */
export function pack(value: unknown): Buffer {
  const { outline, chunks } = serialize(value);
  const prefix = Buffer.alloc(PREFIX_BYTES);
  prefix.writeUInt32LE(outline.length);
  return Buffer.concat([prefix, outline, ...chunks]);
}

/** Shared arrays reach a thread without being copied. Throws on bytes that `pack` cannot have made. */
export function unpack(packed: Buffer, memory: 'own' | 'shared'): unknown {
  let at = packed.length < PREFIX_BYTES ? Infinity : PREFIX_BYTES + packed.readUInt32LE();
  if (at > Math.min(packed.length, MAX_OUTLINE_BYTES))
    throw new Error('its text is cut off or too long');
  let unclaimed = packed.length - at;
  const { value, chunks } = deserialize(packed.subarray(PREFIX_BYTES, at), (bytes) => {
    // Checked first, so that an outline cannot ask for more memory than its message has.
    if ((unclaimed -= bytes) < 0) throw new Error('an array is cut off');
    return memory === 'own' ? Buffer.allocUnsafeSlow(bytes).buffer : new SharedArrayBuffer(bytes);
  });
  if (unclaimed > 0) throw new Error('it has bytes to spare');
  for (const chunk of chunks)
    copyInto<Uint8Array>(chunk, packed.subarray(at, (at += chunk.length)));
  return value;
}
