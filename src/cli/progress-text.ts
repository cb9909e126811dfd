/** Progress in words. */
import type { Progress } from '../pipeline/render-scene.js';
import { counted, formatSeconds } from '../scene/messages/wording.js';

/** A zoom slows as it deepens, so the rate is that of the last few seconds. */
const RATE_SECONDS = 10;

/** Turns reports, each with its time in seconds, into words. */
export function progressDescriber(): (progress: Progress, seconds: number) => string {
  const recent: { seconds: number; done: number }[] = [];
  return ({ done, total, detail, workers }, seconds) => {
    const latest = recent.at(-1);
    if (!latest || (done > latest.done && seconds - latest.seconds >= 0.25)) {
      recent.push({ seconds, done });
    }
    while (recent.length > 2 && seconds - recent[1]!.seconds > RATE_SECONDS) recent.shift();
    const rate = (done - recent[0]!.done) / (seconds - recent[0]!.seconds);
    const known = rate > 0 && Number.isFinite(rate);
    const pace = rate >= 1 ? `${rate.toFixed(1)} frames/s` : `${(1 / rate).toFixed(1)} s/frame`;
    return [
      `${Math.floor((100 * done) / total)}%`,
      total > 1 && `${Math.floor(done)}/${total} frames`,
      total > 1 && known && pace,
      known && done < total && `${formatSeconds((total - done) / rate)} left`,
      detail,
      workers !== undefined && counted(workers, 'worker'),
    ]
      .filter(Boolean)
      .join(', ');
  };
}
