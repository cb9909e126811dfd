import { painter } from '../color/paint.js';
import { addKernel, blackPlanes, type Planes } from '../color/planes.js';
import type { Processor } from '../kernel/processor.js';
import type { EscapePicture, Frame, Size } from '../timeline/frame.js';
import { shorterSide } from './camera.js';
import { antialiased } from './escape/antialias.js';
import { escapeNumbers } from './escape/numbers.js';
import type { Sampler } from './escape/sampler.js';
import { pixelCenters, type Tile } from './tile.js';

/** What a thread renders with. Colors are always the processor's work; orbits may be a GPU's. */
export interface Engine {
  readonly processor: Processor;
  sampler(picture: EscapePicture, size: Size): Sampler;
}

/** A tile's linear light, in the processor's arena. */
export async function tileLight(engine: Engine, frame: Frame, tile: Tile): Promise<Planes> {
  const { processor } = engine;
  const { size, layers, antialias } = frame;
  function light(picture: EscapePicture): Promise<Planes> {
    const paint = painter(processor, picture.color, shorterSide(size));
    return antialiased(
      { processor, size, paint, sample: engine.sampler(picture, size) },
      tile,
      antialias,
    );
  }
  if (layers.length === 1) return light(layers[0]!.value);

  const count = size.width * tile.rows;
  const mix = blackPlanes(processor.arena, count);
  for (const { weight, value } of layers) {
    await processor.arena.scope(async () => {
      const layer = await light(value);
      for (const channel of ['red', 'green', 'blue'] as const) {
        processor.run(addKernel, { count, weight, from: layer[channel], to: mix[channel] });
      }
    });
  }
  return mix;
}

/** A tile's numbers. Those of different pictures do not mix, so a cross-fade gives its stronger one's. */
export function tileNumbers(
  engine: Engine,
  { size, layers }: Frame,
  tile: Tile,
): Promise<Float64Array> {
  const { value: picture } = layers.reduce((a, b) => (b.weight > a.weight ? b : a));
  const centers = pixelCenters(engine.processor, size, tile);
  return escapeNumbers(engine.sampler(picture, size), centers, picture.color.by);
}
