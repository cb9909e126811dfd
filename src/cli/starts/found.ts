/** Scenes of places that are found by looking: `--dive` and `--endless`. */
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
import { paceOf, type StartingScene } from './starter.js';

/** Cyclic palettes only, since an endless zoom needs one. */
const PALETTES = 'nightfall ember glacier orchid verdigris aurora lagoon garnet dusk peacock'.split(
  ' ',
);

async function exploring(
  chosen: number | undefined,
  write: (explorer: Explorer, flag: string) => Promise<string>,
): Promise<StartingScene> {
  const seed = chosen ?? randomInt(1, 100_000);
  const tell = occasionalLines('new');
  const runner = await openRunner({ backend: 'cpu' }, printNote);
  try {
    const onGlimpse = (depth: number): void => tell(`looking around at 1e${Math.round(depth)}`);
    const flag = `--seed ${seed}`;
    const text = await write(new Explorer(runner, chanceFrom(seed), onGlimpse), flag);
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

export function diveTo(written: string, seed: number | undefined): Promise<StartingScene> {
  const depth = log10Of(parseZoom(written));
  const { least, most } = DIVE_DEPTHS;
  if (depth < least || depth > most)
    throw new UsageError(`--dive takes a zoom from 1e${least} to 1e${most}, such as 1e100.`);
  return exploring(seed, async (explorer, flag) => {
    const sets = await dive(explorer, depth);
    const { center, zoom, rotate, period } = sets.at(-1)!;
    const passed = sets.slice(0, -1).map((set) => grouped(set.period));
    const { duration, at, ease } = paceOf(zoom);
    return `# A dive to a miniature set of period ${grouped(period)}${passed.length > 0 ? `, past those of ${passed.join('; ')}` : ''}.
# Found by: render new NAME --dive ${parseZoom(written)} ${flag}
size: 1280x720 # or 1080p, 4k
fps: 30
duration: ${duration}
iterations: ${PERIODS_DRAWN * period}
motion-blur: true

color:
  palette: ${oneOf(PALETTES, explorer.chance)}
  cycle: auto # fits the palette to each depth
  shade: 0.5

keyframes:
  - at: ${at}
    view:
      center: ${complexText(center)}
      zoom: ${zoom}
      rotate: ${rotate}
    ease: ${ease}
`;
  });
}

const DOUBLINGS_A_SECOND = 1.2;
/** The passes through the palette over most of a view. */
const PASSES_IN_VIEW = 0.8;

export function endless(seed: number | undefined): Promise<StartingScene> {
  return exploring(seed, async (explorer, flag) => {
    const { point, start, end, shift, spread } = await findEndless(explorer);
    const seconds = Math.round(((end.depth - start.depth) * Math.log2(10)) / DOUBLINGS_A_SECOND);
    const passes = Math.max(1, Math.round((PASSES_IN_VIEW * shift) / spread));
    return `# An endless zoom into a Misiurewicz point: the last frame leads into the first.
# Found by: render new NAME --endless ${flag}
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
