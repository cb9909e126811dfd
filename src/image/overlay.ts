/** Lays marks and captions over a frame's light, and fades the result. */
import type { Processor } from '../kernel/backends/processor.js';
import { kernel } from '../kernel/language/builder.js';
import type { Vec } from '../kernel/language/values.js';
import type { Size } from '../numeric/size.js';
import { LUMINANCE, PLANES, RUN, RUN_LENGTH } from '../overlay/canvas.js';
import { drawn } from '../overlay/draw.js';
import type { Effects } from './frame-buffer.js';
import { CHANNELS, IMAGE, inFloats, planesOf, type Image } from './image.js';
import type { Tile } from './tile.js';

/** As in the WCAG, a contrast is the ratio of two luminances, each with this much flare added. */
const FLARE = 0.05;
/** A halo fades out as the picture gets this many times lighter than the ink, which then needs none. */
const CONTRAST = { shade: [1.6, 2.6], glare: [5, 9] } as const;

const inkKernel = kernel({
  name: 'ink',
  signature: { ...IMAGE, runs: 'int', length: 'int', indices: 'f32', ink: 'f32' },
  precision: inFloats,
  build(k, inputs, count: number) {
    k.across(inputs.runs, (run) => {
      const first = inputs.indices.at(run).toInt().mul(RUN);
      const planes = planesOf(inputs, count).map((plane) => plane.from(first));
      const own = inputs.ink.from(run.mul(RUN_LENGTH));
      k.groups(inputs.length, ({ at, exists }) => {
        const read = (plane: number): Vec => exists.keep(own.further(RUN * plane).load(at));
        const lights = planes.map((plane) => plane.load(at));
        const luminance = LUMINANCE.reduce(
          (sum, weight, n) => sum.add(lights[n]!.mul(weight)),
          k.vec(FLARE),
        );
        const contrast = luminance.div(read(PLANES.luminance).add(FLARE));
        const need = ([from, to]: readonly [number, number]): Vec =>
          k
            .vec(to)
            .sub(contrast)
            .mul(1 / (to - from))
            .clamp(0, 1);
        const shade = read(PLANES.shade).mul(need(CONTRAST.shade));
        const glare = read(PLANES.glare).mul(need(CONTRAST.glare));
        const clear = k.vec(1).sub(read(PLANES.alpha));
        planes.forEach((plane, channel) => {
          const light = lights[channel]!;
          const shaded = light.add(
            k
              .vec(channel < CHANNELS ? 0 : 1)
              .sub(light)
              .mul(shade),
          );
          const haloed = shaded.add(k.vec(1).sub(shaded).mul(glare));
          plane.store(at, exists.select(haloed.mul(clear).add(read(channel)), light));
        });
      });
    });
  },
});

const dimKernel = kernel({
  name: 'dim',
  signature: { ...IMAGE, brightness: 'real' },
  precision: inFloats,
  build(k, inputs, count: number) {
    k.groups(inputs.count, ({ at, exists }) => {
      for (const plane of planesOf(inputs, count))
        plane.store(at, plane.load(at).mul(exists.select(inputs.brightness, 1)));
    });
  },
});

/**
 * A function that draws the overlays on a `part` of the frame, which begins at the row `top`. That lies a
 * multiple of `RUN` rows below the top of `tile`, so that no run straddles two parts.
 */
export function overlayer(
  processor: Processor,
  { overlays = [], levels }: Effects,
  size: Size,
  tile: Tile,
): (part: Image, top: number) => Image {
  const { arena } = processor;
  const layers = overlays.map((overlay) => ({
    ...overlay,
    canvas: (overlay.drawing ?? overlay.captions) && drawn(overlay, size, tile, levels),
  }));
  let pixelsLeft = tile.rows * size.width;
  return (part, top) => {
    pixelsLeft -= part.count;
    for (const { canvas, brightness, fadesAway } of layers) {
      const runs = canvas?.runs(((top - tile.top) * size.width) / RUN, Math.ceil(part.count / RUN));
      if (runs && runs.indices.length > 0) {
        const [indices, ink] = [arena.floatsOf(runs.indices), arena.floatsOf(runs.planes)];
        const draw = processor.load(inkKernel, part.planes);
        draw({ ...part, runs: runs.indices.length, length: RUN, indices, ink });
      }
      if (pixelsLeft === 0) canvas?.release();
      if (brightness !== undefined)
        processor.load(dimKernel, fadesAway ? part.planes : CHANNELS)({ ...part, brightness });
    }
    return part;
  };
}
