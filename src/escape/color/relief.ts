/** Slope shading: the picture as ground that rises toward the set, under one light. */
import type { Arguments } from '../../kernel/backends/processor.js';
import type { Builder, Inputs } from '../../kernel/language/builder.js';
import type { Vec } from '../../kernel/language/values.js';
import type { EscapeColor } from '../picture.js';

/** The ground has about half its full slope at this distance from the set, as a share of the shorter side. */
const RELIEF = 0.03;

export const LAMP = {
  shade: 'real',
  /** The direction to the light: its parts across and up the screen, and 1 over its part out of the screen. */
  lightU: 'real',
  lightV: 'real',
  lightSlant: 'real',
  gloss: 'real',
} as const;

export function lampOf({
  shade,
  lightAngle,
  lightHeight,
  lightGloss,
}: EscapeColor): Arguments<typeof LAMP> {
  const [angle, height] = [(lightAngle * Math.PI) / 180, (lightHeight * Math.PI) / 180];
  return {
    shade,
    lightU: Math.cos(angle) * Math.cos(height),
    lightV: Math.sin(angle) * Math.cos(height),
    lightSlant: 1 / Math.sin(height),
    gloss: lightGloss,
  };
}

/** Level ground keeps its color. */
export function shaded(
  k: Builder,
  lamp: Inputs<typeof LAMP>,
  color: readonly Vec[],
  slope: readonly Vec[],
): Vec[] {
  const { shade } = lamp;
  const [u, v] = [slope[0]!.mul(RELIEF), slope[1]!.mul(RELIEF)];
  // Slopes level off at 45°, so that the finest detail is lit, not blackened.
  const scale = k.vec(1).div(u.mul(u).add(v.mul(v)).add(1).sqrt());
  const facing = u
    .mul(lamp.lightU)
    .add(v.mul(lamp.lightV))
    .mul(scale)
    .mul(lamp.lightSlant)
    .clamp(-1, 1);
  const light = facing
    .mul(shade)
    .mul(facing.below(0, 0.72, 0.3))
    .add(1);
  const lit = facing.max(0);
  const gloss = lit.mul(lit).mul(lit.mul(lit));
  const sheen = gloss.mul(gloss).mul(shade).mul(lamp.gloss);
  const gain = light.mul(light);
  // Light eases toward white and never reaches it, so a pale color keeps its hue and its relief.
  return color.map((channel) => {
    const raised = channel.mul(gain).div(channel.mul(gain.sub(1).max(0)).add(1));
    return raised.add(sheen.mul(k.vec(1).sub(raised)));
  });
}
