/** Collects a device's commands, and sends them when something is to be read. */
import { runtime } from '#runtime';
import { aligned } from '../arena.js';
import {
  BINDING_BYTES,
  SUBMISSION_EFFORT,
  WORD_BYTES,
  type ByteRange,
  type Command,
  type DeviceKernel,
  type Gpu,
} from './device.js';

const MOST_TURNS = 4;

/** What has passed between this process and a device. */
export interface Traffic {
  bytes: number;
  waits: number;
  /** The threads of each dispatch, by kernel name. Dispatches that a counter may cut short are listed apart. */
  readonly dispatches: Map<string, number[]>;
}

export class Queue {
  /** The size of the memory that the queued commands may use. */
  bytes = 0;
  /** Traffic is counted only if this field is set. */
  traffic: Traffic | undefined;
  private readonly numbers = new Map<DeviceKernel, number>();
  private kernels = new Map<number, DeviceKernel>();
  private commands: Command[] = [];
  private reads: Uint8Array[] = [];
  private words = new Uint32Array(2 ** 16);
  private length = 0;
  /** The effort of the dispatches since the last submission. */
  private effort = 0;
  private next: Promise<void> | undefined;
  private sent: Promise<void> = Promise.resolve();

  constructor(private readonly gpu: Gpu) {}

  /** `from` must be a whole number of words. */
  write(address: number, from: ArrayBufferView): void {
    const { buffer, byteOffset, byteLength: bytes } = from;
    const at = this.append(new Uint32Array(buffer, byteOffset, bytes / WORD_BYTES));
    this.commands.push({ kind: 'write', at, address, bytes });
  }

  /** Queues a read. The data has arrived once `settled` resolves. */
  read({ buffer, byteOffset }: ArrayBufferView, from: ArrayBufferView): void {
    this.reads.push(new Uint8Array(buffer, byteOffset, from.byteLength));
    this.commands.push({ kind: 'read', address: from.byteOffset, bytes: from.byteLength });
  }

  dispatch(
    name: string,
    kernel: DeviceKernel,
    values: Uint32Array,
    threads: number,
    effort: number,
    atomics?: ByteRange,
  ): void {
    if (this.effort > 0 && this.effort + effort > SUBMISSION_EFFORT) {
      this.commands.push({ kind: 'submit' });
      this.effort = 0;
    }
    this.effort += effort;
    if (!this.numbers.has(kernel)) {
      this.kernels.set(this.numbers.size, kernel);
      this.numbers.set(kernel, this.numbers.size);
    }
    this.length = aligned(this.length, BINDING_BYTES / WORD_BYTES);
    const at = this.append(values);
    this.commands.push({
      kind: 'dispatch',
      kernel: this.numbers.get(kernel)!,
      at,
      threads,
      atomics,
    });
    const { dispatches } = this.traffic ?? {};
    dispatches
      ?.set(name, dispatches.get(name) ?? [])
      .get(name)!
      .push(threads);
  }

  /**
   * Resolves once every read queued so far has arrived. Jobs that ask at about the same time share one wait.
   */
  settled(): Promise<void> {
    if (this.reads.length === 0) return this.sent;
    return (this.next ??= this.lull().then(() => this.send()));
  }

  /** Resolves after a turn of the event loop in which nothing was queued, or after `MOST_TURNS` tries. */
  private async lull(): Promise<void> {
    for (let turn = 0, queued = -1; turn < MOST_TURNS && queued < this.commands.length; turn++) {
      queued = this.commands.length;
      await runtime.nextTurn();
      // The job that starts next asked for its turn after this wait did, so wait one turn more.
      await runtime.nextTurn();
    }
  }

  private send(): Promise<void> {
    const { kernels, bytes, commands, reads, traffic } = this;
    const words = this.words.subarray(0, this.length);
    [this.commands, this.reads, this.length, this.next] = [[], [], 0, undefined];
    [this.kernels, this.effort] = [new Map<number, DeviceKernel>(), 0];
    if (traffic) {
      traffic.bytes += reads.reduce((sum, { length }) => sum + length, words.byteLength);
      traffic.waits++;
    }
    const arrived = this.gpu.run({ kernels, bytes, words, commands }, reads);
    return (this.sent = Promise.all([arrived, this.sent]).then(() => undefined));
  }

  private append(words: Uint32Array): number {
    const at = this.length;
    this.length += words.length;
    if (this.length > this.words.length) {
      const larger = new Uint32Array(2 * this.length);
      larger.set(this.words);
      this.words = larger;
    }
    this.words.set(words, at);
    return at;
  }
}
