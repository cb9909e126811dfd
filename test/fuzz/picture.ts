/** Renders as the command does, and looks for NaN wherever one could hide. */
import { expect, vi } from 'vitest';
import { renderFrames } from '../../src/clip/frames.js';
import { select, type SelectionOptions } from '../../src/clip/selection.js';
import { runner, sceneOf } from '../in-thread.js';
import { expectFinite } from './finite.js';

const checked = vi.hoisted(() => ({ lights: 0 }));

// The encoder clamps its light, which would turn a NaN into a pixel like any other.
vi.mock('../../src/image/encode.js', async (original) => {
  const { ENCODERS } = await original<typeof import('../../src/image/encode.js')>();
  const checking = (encode) => (processor, image, place) => {
    const { light, pitch, count } = image;
    const planes = [0, 1, 2].map((n) => light.subarray(n * pitch, n * pitch + count));
    if (planes.some((plane) => plane.some(Number.isNaN))) throw new Error('NaN in the light');
    checked.lights++;
    return encode(processor, image, place);
  };
  const forms = Object.entries(ENCODERS).map(([form, encode]) => [form, checking(encode)]);
  return { ENCODERS: Object.fromEntries(forms) };
});

export async function expectPictures(
  scene: object | string,
  options: SelectionOptions = {},
  formats: ('rgb8' | 'numbers')[] = ['rgb8', 'numbers'],
): Promise<void> {
  const selection = select(sceneOf(scene), options);
  expectFinite(selection.frame(0));
  const { width, height } = selection.size;
  checked.lights = 0;
  for await (const { rgb8, numbers } of renderFrames(
    { ...selection, formats, reuse: true },
    runner,
  )) {
    expect(rgb8).toHaveLength(3 * width * height);
    expect(checked.lights).toBeGreaterThan(0);
    if (numbers?.some(Number.isNaN)) throw new Error('NaN in the numbers');
  }
}
