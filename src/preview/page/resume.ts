/** Carries the look across a reload of the tab. */
import type { Clip, Look } from '../protocol.js';
import { clip, look, palette, place, seconds, status } from './state.js';

interface Left {
  readonly look: Look;
  readonly digests: Clip['digests'];
}

/** Another scene may be served at this address later. */
const storageKey = (): string => `look ${status.value?.file}`;

function leave(): void {
  if (!clip.value) return;
  const left: Left = { look: look(), digests: clip.value.digests };
  sessionStorage.setItem(storageKey(), JSON.stringify(left));
}

/** What was being tried gives way to a save in the meantime, as it does on an open page. */
function resume({ digests }: Clip): void {
  const left = JSON.parse(sessionStorage.getItem(storageKey()) ?? 'null') as Left | null;
  if (!left) return;
  seconds.value = left.look.seconds;
  if (left.digests.view === digests.view) place.value = left.look.place;
  if (left.digests.palette === digests.palette) palette.value = left.look.palette;
}

/** Start it after the parts that reset the look for a new clip. */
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
