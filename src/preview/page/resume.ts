/** Carries the vantage across a reload of the tab. */
import type { Clip, Vantage } from '../protocol.js';
import { clip, vantage, palette, place, seconds, status, tried } from './state.js';

interface Left {
  readonly vantage: Vantage;
  readonly digests: Clip['digests'];
  readonly revision: string;
}

/** Another scene may be served at this address later. */
const storageKey = (): string => `vantage ${status.value?.file}`;

function leave(): void {
  if (!clip.value) return;
  const left: Left = {
    vantage: vantage(),
    digests: clip.value.digests,
    revision: clip.value.revision,
  };
  sessionStorage.setItem(storageKey(), JSON.stringify(left));
}

/** Restores the vantage, but drops tried values that a save has since superseded, as an open page would. */
function resume({ digests, revision }: Clip): void {
  const left = JSON.parse(sessionStorage.getItem(storageKey()) ?? 'null') as Left | null;
  if (!left) return;
  seconds.value = left.vantage.seconds;
  if (left.digests.view === digests.view) place.value = left.vantage.place;
  if (left.digests.palette === digests.palette) palette.value = left.vantage.palette;
  if (left.revision === revision) tried.value = left.vantage.tried;
}

/** Call this after starting the modules that reset the vantage for a new clip. */
export function startResuming(): void {
  let isFirst = true;
  clip.watch(() => {
    if (!isFirst || !clip.value) return;
    isFirst = false;
    try {
      resume(clip.value);
      addEventListener('pagehide', leave);
    } catch {
      // A browser may forbid storage. The page then starts afresh.
    }
  });
}
