import { complexText } from '../../numeric/complex.js';
import { log10Of } from '../../numeric/decimal-text.js';
import { readLocation } from '../../scene/location/file.js';
import { zoomIn } from '../../scene/location/location.js';
import { annotate, Mistake } from '../../scene/messages/mistakes.js';
import { UsageError } from '../../scene/messages/usage-error.js';
import type { Start } from './start.js';
import { COLOR_SECTION } from './starter.js';

const SIZE = { width: 1280, height: 720 };
/** Doublings a second: the pace that is easy to follow, and the fastest that is still a zoom. */
const [EASY_PACE, FASTEST_PACE] = [2, 8];
const [SHORTEST_SECONDS, LONG_SECONDS, REST_SECONDS] = [4, 60, 1];

function secondsFor(zoom: string): number {
  const doublings = Math.abs(log10Of(zoom)) * Math.log2(10);
  const easy = Math.min(LONG_SECONDS, doublings / EASY_PACE);
  return Math.round(Math.max(SHORTEST_SECONDS, easy, doublings / FASTEST_PACE));
}

/** A scene that zooms from the whole set to a location file's view, and needs the file no more. */
export function zoomTo(path: string): Start {
  let location;
  try {
    location = readLocation(path);
  } catch (error) {
    if (!(error instanceof Mistake && error.place)) throw error;
    throw new UsageError(annotate(error.place, error.message));
  }
  const { program, center, map, power, julia, z0, flip, iterations = 'auto' } = location;
  const zoom = zoomIn(SIZE, location);
  const seconds = secondsFor(zoom);
  const starts = Object.entries({ julia, z0 }).map(([key, point]) =>
    point ? `${key}: ${complexText(point)}\n` : '',
  );
  // Easing over a fixed few seconds keeps a long zoom's middle at an even pace.
  const ramp = Number(Math.min(0.4, 3 / seconds).toPrecision(2));
  const { bailout, converge, stretch } = location;
  const endings = Object.entries({ bailout, converge }).map(([key, value]) =>
    value ? `${key}: ${value}\n` : '',
  );
  const direction = stretch ? `\n  stretch: { angle: ${stretch.stretchAngle} }` : '';
  const amount = stretch ? `\n      stretch: { amount: ${stretch.stretchAmount} }` : '';
  const text = `# A zoom from the whole set to a place saved by ${program}.
size: ${SIZE.width}x${SIZE.height} # or 1080p, 4k
fps: 30
duration: ${seconds + REST_SECONDS}s # the last second rests on the place

map: ${typeof map === 'string' ? map : `[${map.join(', ')}]`}
power: ${power}
${starts.join('')}${endings.join('')}iterations: ${iterations} # raise it if the black parts look swollen

view:
  flip: ${String(flip)} # true points the imaginary axis down${direction}

${COLOR_SECTION}

keyframes:
  - at: ${seconds}s # a later time, with a longer duration, slows the zoom
    view:
      center: ${complexText(center)}
      zoom: ${zoom}
      rotate: ${location.rotate}${amount}
    ease: [${ramp}, 0, ${Number((1 - ramp).toFixed(8))}, 1] # a gentle start and stop; or linear, in-out
`;
  return { text, notes: location.omissions.map(({ place, message }) => annotate(place, message)) };
}
