import { annotate, Mistake, UsageError } from '../../messages/mistakes.js';
import { DISK } from '../../node/disk.js';
import { complexText } from '../../numeric/complex.js';
import { readLocation } from '../../scene/location/file.js';
import { zoomIn } from '../../scene/location/location.js';
import { COLOR_SECTION, paceOf, type Start } from './start.js';

const SIZE = { width: 1280, height: 720 };

/** A scene that zooms from the whole set to a location file's view, and needs the file no more. */
export function zoomTo(path: string): Start {
  let location;
  try {
    location = readLocation(path, DISK);
  } catch (error) {
    if (!(error instanceof Mistake)) throw error;
    throw new UsageError(error.place ? annotate(error.place, error.message) : error.message);
  }
  const { program, center, map, power, julia, z0, flip, iterations = 'auto' } = location;
  const zoom = zoomIn(SIZE, location);
  const { duration, at, ease } = paceOf(zoom);
  const starts = Object.entries({ julia, z0 }).map(([key, point]) =>
    point ? `${key}: ${complexText(point)}\n` : '',
  );
  const { bailout, converge, stretch } = location;
  const endings = Object.entries({ bailout, converge }).map(([key, value]) =>
    value ? `${key}: ${value}\n` : '',
  );
  const direction = stretch ? `\n  stretch: { angle: ${stretch.stretchAngle} }` : '';
  const amount = stretch ? `\n      stretch: { amount: ${stretch.stretchAmount} }` : '';
  const text = `# A zoom from the whole set to a place saved by ${program}.
size: ${SIZE.width}x${SIZE.height} # or 1080p, 4k
fps: 30
duration: ${duration}

map: ${typeof map === 'string' ? map : `[${map.join(', ')}]`}
power: ${power}
${starts.join('')}${endings.join('')}iterations: ${iterations} # raise it if the black parts look swollen

view:
  flip: ${String(flip)} # true points the imaginary axis down${direction}

${COLOR_SECTION}

keyframes:
  - at: ${at}
    view:
      center: ${complexText(center)}
      zoom: ${zoom}
      rotate: ${location.rotate}${amount}
    ease: ${ease}
`;
  return { text, notes: location.omissions.map(({ place, message }) => annotate(place, message)) };
}
