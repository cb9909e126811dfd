import { encode } from '../color/encode.js';
import type { Rendered } from '../output/sink.js';
import { tileLight, tileNumbers, type Engine } from '../render/render-tile.js';
import type { Tile } from '../render/tile.js';
import type { Frame } from '../timeline/frame.js';

/** A unit of work: plain data that alone determines the bytes of its result. */
export interface Job {
  readonly frame: Frame;
  readonly tile: Tile;
  readonly needs: readonly (keyof Rendered)[];
}

export interface JobResult {
  rgb8?: Uint8Array;
  rgb16?: Uint16Array;
  numbers?: Float64Array;
}

export function runJob(engine: Engine, { frame, tile, needs }: Job): Promise<JobResult> {
  const { processor } = engine;
  return processor.arena.scope(async () => {
    const result: JobResult = {};
    if (needs.includes('numbers')) result.numbers = await tileNumbers(engine, frame, tile);
    if (needs.some((need) => need !== 'numbers')) {
      const light = await tileLight(engine, frame, tile);
      if (needs.includes('rgb8')) result.rgb8 = encode(processor, light, 'u8');
      if (needs.includes('rgb16')) result.rgb16 = encode(processor, light, 'u16');
    }
    return result;
  });
}
