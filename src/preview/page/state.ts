/** All that the page's parts share, and how it follows the scene's file and outlasts a reload. */
import { batch, computed, effect, signal } from '@preact/signals';
import { liveOf } from '../../page/picture.js';
import { Viewer } from '../../page/viewer.js';
import type { Place, Vantage } from '../../viewer/protocol.js';
import type { Clip, Status, Values } from '../protocol.js';
import { call, stream, watchStatus } from './server.js';

export const viewer = new Viewer<Clip>({ call, stream });
export const live = liveOf(viewer);
export const { clip, seconds, place, tried, toast } = viewer;
export const status = signal<Status | undefined>(undefined);
export const connected = signal(true);

/** The picture's values at the playhead. */
export const values = computed(() => viewer.sight.value?.details as Values | undefined);
export const canWrite = computed(
  () => clip.value !== undefined && status.value?.mistakes === undefined,
);

/** A still's timeline is this long, so that there is somewhere to put a first keyframe. */
export const STILL_SECONDS = 10;

/** The timeline's length. A time past the end can be typed, and the timeline then reaches it. */
export const span = computed(() => {
  const { duration = 0, keyframes = [] } = clip.value ?? {};
  return Math.max(duration || STILL_SECONDS, keyframes.at(-1)?.at ?? 0, seconds.value);
});

/** Ends the trial of each key that `isOver`. */
export function endTrials(isOver: (key: string) => boolean): void {
  const entries = Object.entries(tried.value ?? {});
  const kept = entries.filter(([key]) => !isOver(key));
  if (kept.length < entries.length)
    tried.value = kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

/** What a save has changed is no longer tried or explored, since that would hide the edit. */
function giveWay(before: Clip['digests'], after: Clip['digests']): void {
  endTrials((key) => before[key] !== after[key]);
  if (before.view !== after.view) viewer.reset();
}

interface Left {
  readonly vantage: Vantage;
  readonly history: readonly (Place | null)[];
  readonly digests: Clip['digests'];
}

/** Takes up what the tab had before a reload. Another scene may be served at this address later. */
function resume(file: string, { digests }: Clip): void {
  const key = `vantage ${file}`;
  try {
    const left = JSON.parse(sessionStorage.getItem(key) ?? 'null') as Left | null;
    addEventListener('pagehide', () => {
      const now = {
        vantage: viewer.vantage.value,
        history: viewer.history.value,
        digests: clip.value!.digests,
      };
      sessionStorage.setItem(key, JSON.stringify(now));
    });
    if (!left) return;
    seconds.value = left.vantage.seconds;
    place.value = left.vantage.place;
    tried.value = left.vantage.tried;
    viewer.history.value = left.history.map((one) => one ?? undefined);
    giveWay(left.digests, digests);
  } catch {
    // A browser may forbid storage. The page then starts afresh.
  }
}

export function followScene(): void {
  effect(() => void (viewer.isWatched.value = connected.value));
  watchStatus((told) =>
    batch(() => {
      connected.value = told !== undefined;
      if (!told) return;
      status.value = told;
      const old = clip.value;
      if (!told.clip || told.clip.revision === old?.revision) return;
      clip.value = told.clip;
      if (old) giveWay(old.digests, told.clip.digests);
      else resume(told.file, told.clip);
    }),
  );
}
