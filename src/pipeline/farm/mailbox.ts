/**
 * Carries a segment's files through Redis in small pieces. So a file may be of any size, and the coordinator
 * never holds one in memory, which would set off its garbage collector.
 */
import { createReadStream } from 'node:fs';
import type { Redis } from 'ioredis';
import type { FrameRange } from '../../clip/segments.js';
import { discard } from '../../kernel/backends/arena.js';
import type { Segments } from '../../output/sink.js';
import { ignore, mailboxKey } from './protocol.js';
import type { RedisState } from './redis-state.js';
import type { SegmentResult } from './segment-job.js';

const PIECE_BYTES = 2 ** 20;

/** Appends a file to a mailbox, if that is still open, and gives the file's size. */
export async function sendFile(
  store: Redis,
  mailbox: string,
  path: string,
  onPiece: () => void,
): Promise<number> {
  const file = createReadStream(path, { highWaterMark: PIECE_BYTES });
  for await (const piece of file as AsyncIterable<Buffer>) {
    await store.rpushx(mailboxKey(mailbox), piece);
    discard(piece);
    onPiece();
  }
  return file.bytesRead;
}

class LostPiece extends Error {}

/** The coordinator's end of a mailbox. */
export class Mailbox {
  readonly id: string;

  constructor(private readonly state: RedisState) {
    this.id = state.openMailbox();
  }

  /** Gives each video its file. They are lost if the mailbox does not hold them, as after a restart of Redis. */
  async deliver(
    files: SegmentResult['files'],
    segment: FrameRange,
    videos: readonly Segments[],
  ): Promise<'received' | 'refused' | 'lost'> {
    let place = 0;
    try {
      for (const [n, { bytes }] of files.entries()) {
        if (!(await videos[n]!.receive(segment, this.pieces(place, bytes)))) return 'refused';
        place += Math.ceil(bytes / PIECE_BYTES);
      }
      return 'received';
    } catch (error) {
      if (error instanceof LostPiece) return 'lost';
      throw error;
    }
  }

  close(): void {
    this.state.closeMailbox(this.id);
  }

  /** Each piece is freed when the next is asked for. */
  private async *pieces(place: number, bytes: number): AsyncGenerator<Uint8Array> {
    for (let left = bytes; left > 0; left -= PIECE_BYTES) {
      const piece = await this.state.mail(this.id, place++).catch(ignore);
      if (piece?.length !== Math.min(left, PIECE_BYTES)) throw new LostPiece();
      yield piece;
      discard(piece);
    }
  }
}
