/** Scenes of places that are found by looking: `--dive` and `--endless`. */
import { lumaThrough } from '../../pipeline/explore/brightness.js';
import { paceOf, steadied, withinLength } from './pace.js';
import { randomInt } from 'node:crypto';
import { parseZoom } from '../../keys/geometry.js';
import { UsageError } from '../../messages/mistakes.js';
import { grouped } from '../../messages/wording.js';
import { complexText } from '../../numeric/complex.js';
import { log10Of, powerOfTen } from '../../numeric/decimal-text.js';
import { significant } from '../../numeric/exact.js';
import { dive } from '../../pipeline/explore/dive.js';
import { findEndless } from '../../pipeline/explore/endless.js';
import { chanceFrom, Explorer, oneOf } from '../../pipeline/explore/explorer.js';
import { openRunner } from '../../pipeline/open-runner.js';
import { occasionalLines, printNote } from '../terminal.js';
import { type StartingScene } from './starter.js';

/** Cyclic palettes only, since an endless zoom needs one. */
const PALETTES = 'nightfall glacier orchid verdigris aurora lagoon garnet dusk peacock'.split(' ');

export interface Wishes {
  readonly seed?: number;
  /** Seconds. */
  readonly duration?: number;
}

async function exploring(
  { seed: chosen, duration }: Wishes,
  write: (explorer: Explorer, flags: string) => Promise<string>,
): Promise<StartingScene> {
  const seed = chosen ?? randomInt(1, 100_000);
  const tell = occasionalLines('new');
  const runner = await openRunner({ backend: 'cpu' }, printNote);
  try {
    const onGlimpse = (depth: number): void => tell(`looking around at 1e${Math.round(depth)}`);
    const flag = `--seed ${seed}`;
    const text = await write(
      new Explorer(runner, chanceFrom(seed), onGlimpse),
      duration ? `${flag} --duration ${duration}s` : flag,
    );
    return { text, notes: chosen === undefined ? [`${flag} finds this place again`] : [] };
  } finally {
    await runner.close();
  }
}

const DIVE_DEPTHS = { least: 5, most: 1000 };
/**
 * The iteration limit, in periods. One period acts as one step of a miniature set, and this many steps draw
 * its outline well.
 */
const PERIODS_DRAWN = 400;

export function diveTo(written: string, wishes: Wishes): Promise<StartingScene> {
  const depth = log10Of(parseZoom(written));
  const { least, most } = DIVE_DEPTHS;
  if (depth < least || depth > most)
    throw new UsageError(`--dive takes a zoom from 1e${least} to 1e${most}, such as 1e100.`);
  return exploring(wishes, async (explorer, flags) => {
    const { end, sights } = await dive(explorer, depth);
    const { center, zoom, rotate, period } = end;
    const last = {
      depth: log10Of(zoom),
      name: `ends on a miniature set of period ${grouped(period)}`,
    };
    const iterations = PERIODS_DRAWN * period;
    const color = { palette: oneOf(PALETTES, explorer.chance), cycle: 'auto', shade: 0.6 };
    const keys = { iterations, color, view: { center, zoom: 1 } };
    const lumaAt = await lumaThrough(keys, { zoom, rotate }, explorer.runner, explorer.onGlimpse);
    const stops = withinLength(steadied([...sights, last], lumaAt), wishes.duration);
    const pace = paceOf(stops, wishes.duration);
    const keyframes = stops.map((stop, n) => {
      const depth = stop.depth === last.depth ? zoom : significant(powerOfTen(stop.depth), 2);
      // A turn that keeps step with the zoom needs no repaint of its relief.
      const angle = Number(((rotate * stop.depth) / last.depth).toFixed(2));
      const { at, ease } = pace.keyframes[n]!;
      return `  - at: ${at} # ${stop.name}
    view: { zoom: ${depth}, rotate: ${angle} }
    ease: ${ease}
`;
    });
    return `# A dive to a miniature set of period ${grouped(period)}. It slows at each keyframe.
# Found by: render new NAME --dive ${parseZoom(written)} ${flags}
size: 1280x720 # or 1080p, 4k
fps: 30
${pace.lines}
iterations: ${iterations}

view:
  center: ${complexText(center)}
  zoom: 1

color:
  palette: ${color.palette}
  cycle: ${color.cycle} # fits the palette to each view
  shade: ${color.shade}

keyframes:
${keyframes.join('')}`;
  });
}

const DOUBLINGS_A_SECOND = 1.2;
/** The passes through the palette over most of a view. */
const PASSES_IN_VIEW = 0.8;

export function endless(wishes: Wishes): Promise<StartingScene> {
  return exploring(wishes, async (explorer, flags) => {
    const { point, start, end, shift, spread } = await findEndless(explorer);
    const seconds =
      wishes.duration ??
      Math.round(((end.depth - start.depth) * Math.log2(10)) / DOUBLINGS_A_SECOND);
    const passes = Math.max(1, Math.round((PASSES_IN_VIEW * shift) / spread));
    return `# An endless zoom into a Misiurewicz point: the last frame leads into the first.
# Found by: render new NAME --endless ${flags}
size: 1280x720 # or 1080p, 4k
fps: 30
duration: ${seconds}s # any length loops
iterations: ${start.iterations}

view:
  center: ${complexText(start.center)} # preperiod ${point.preperiod}, period ${point.period}
  zoom: 1e${start.depth}

color:
  palette: ${oneOf(PALETTES, explorer.chance)} # any that is a cycle
  by: smooth / ${shift} # each count grows by this much in one loop
  cycle: ${passes} # any whole number
  shade: 0.5

keyframes:
  - at: 100% # here the picture is the first one again
    view: { zoom: ${significant(powerOfTen(end.depth), 9)}, rotate: ${Number(end.rotate!.toFixed(5))} }
`;
  });
}
