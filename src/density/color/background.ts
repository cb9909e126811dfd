/** Composites a density's picture over the background color. */
import { CHANNELS, IMAGE, inFloats, planesOf, type Image } from '../../image/image.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { kernel } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import { darknessOf, toLinear } from '../../palette/color-spaces.js';
import { alphaOf, rgbOf, type Color } from '../../palette/palette.js';

const cube = (x: Vec): Vec => x.mul(x).mul(x);

/**
 * Replaces the palette's first color, `empty`, with the background, more and more as the level falls. All
 * three colors are premultiplied, with alpha.
 */
export function overBackground(color: Vec[], empty: Vec[], background: Vec[], level: Vec): Vec[] {
  // Levels are perceptually even, so light is roughly the cube of a level.
  const rest = level.neg().add(1);
  const gentle = cube(rest);
  // A light background would wash out a dark palette, so the palette covers it at a lower level.
  const glare = background[1]!.sub(empty[1]!).max(0);
  const soon = cube(gentle).mul(level.mul(6).add(1));
  const bare = gentle.add(soon.sub(gentle).mul(glare));
  const figure = color.map((part, n) => part.sub(empty[n]!.mul(bare)).max(0));
  const alpha = figure.reduce((a, b) => a.max(b));
  return [...figure.slice(0, CHANNELS), alpha].map((part, n) =>
    part.add(background[n]!.mul(alpha.neg().add(1))),
  );
}

/** Pure yellow, green and cyan are too pale for paper. Each channel darkens an ink by this much. */
const INK_DARKENING = [0.1, 0.45, 0.05];

/**
 * A color is a mix of black, white and a pure hue. Its black becomes the background, and its white the
 * `peak`. The mixing is done on square roots of light, which are roughly perceptually even.
 */
const groundKernel = kernel({
  name: 'ground',
  signature: { ...IMAGE, roots: 'f32', peak: 'real', alpha: 'real' },
  precision: inFloats,
  build(k, inputs, planeCount: number) {
    const { peak, alpha } = inputs;
    const planes = planesOf(inputs, planeCount);
    k.groups(inputs.count, ({ at }) => {
      const light = planes.slice(0, CHANNELS).map((plane) => plane.load(at));
      const roots = light.map((part) => part.sqrt());
      const white = roots.reduce((a, b) => a.min(b));
      const most = roots.reduce((a, b) => a.max(b));
      const hue = roots.map((root) => root.sub(white));
      const glare = hue.reduce((sum, part, n) => sum.add(part.mul(INK_DARKENING[n]!)), k.vec(0));
      const depth = k.vec(1).sub(glare.div(most.max(1e-6)).mul(k.vec(1).sub(peak)));
      const grounded = hue.map((part, n) =>
        part
          .mul(depth)
          .add(white.mul(peak))
          .add(k.vec(1).sub(most).mul(inputs.roots.at(n))),
      );
      const [clear, solid] = [
        [...light, most],
        [...grounded.map((root) => root.mul(root)), k.vec(1)],
      ];
      planes.forEach((plane, n) =>
        plane.store(at, clear[n]!.add(solid[n]!.sub(clear[n]!).mul(alpha))),
      );
    });
  },
});

/** Replaces an image's black with `background`. On a light background, white turns dark and hues are kept. */
export function reground(processor: Processor, image: Image, background: Color): void {
  const roots = processor.arena.floatsOf(
    rgbOf(background).map((value) => Math.sqrt(toLinear(value))),
  );
  const [peak, alpha] = [darknessOf(background), alphaOf(background)];
  processor.load(groundKernel, image.planes)({ ...image, roots, peak, alpha });
}
