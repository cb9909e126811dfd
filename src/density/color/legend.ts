/** What a density picture's colors stand for. */
import { evenlySpaced, type Color } from '../../palette/palette.js';
import type { ColorBar, Legend } from '../../picture/drawing.js';
import { CHANNEL_NAMES } from '../keys.js';
import { MODES } from '../modes.js';
import type { DensityPicture } from '../picture.js';

const LEVELS = [0, 0.125, 0.25, 0.375, 0.5, 0.625, 0.75, 0.875, 1];

/** `domain` is the text of what colors a flame. */
export function densityLegend(
  { mode, color, channels }: DensityPicture,
  domain: () => string,
): Legend {
  if (MODES[mode].tinted) return { bars: [], wheel: domain() };
  if (MODES[mode].hasPalette)
    return { bars: [{ title: 'density', palette: color.palette, places: [0, 1] }] };
  const bars = channels.map(({ iterations }, channel): ColorBar => {
    const colors = LEVELS.map((level): Color => {
      const part = (n: number): number =>
        (1 - level) * (color.background?.[n] ?? 0) + (n === channel ? level : 0);
      return [part(0), part(1), part(2)];
    });
    const title = `${CHANNEL_NAMES[channel]!}: density at ${iterations} iterations`;
    return { title, palette: [{ weight: 1, value: evenlySpaced(colors, false) }], places: [0, 1] };
  });
  return { bars };
}
