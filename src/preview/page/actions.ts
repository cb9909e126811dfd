/** What the buttons and keys do. Each waits for the moves and the typing that came before it. */
import { batch, signal } from '@preact/signals';
import { complexText } from '../../numeric/complex.js';
import type {
  Calls,
  Direction,
  KeyframeChange,
  TimelineKeyframe,
  Writes,
  Written,
} from '../protocol.js';
import { call, post } from './server.js';
import {
  clip,
  endTrials,
  live,
  seconds,
  status,
  STILL_SECONDS,
  toast,
  tried,
  values,
  viewer,
} from './state.js';

/** The lines that are shown for pasting. */
export const yaml = signal<string | undefined>(undefined);
export const snapping = signal<AbortController | undefined>(undefined);
export const saving = signal<AbortController | undefined>(undefined);
/** How many fields hold typed text that has not been taken yet. */
export const drafts = signal(0);

let typing: Promise<boolean> | undefined;

/** Takes a field's text. If it is refused, so is an action that was asked for in the meantime. */
export function takeTyped(take: () => Promise<unknown>): Promise<boolean> {
  const taken = (typing = viewer.inTurn(() => take().then(() => toast.withdraw())));
  return taken.finally(() => typing === taken && (typing = undefined));
}

export function afterTyping(action: () => unknown): void {
  // Some browsers leave the focus in a field when a button is tapped.
  if (drafts.value > 0 && document.activeElement instanceof HTMLInputElement)
    document.activeElement.blur();
  if (typing) void typing.then((isTaken) => isTaken && action());
  else action();
}

const acting = (action: () => Promise<unknown>) => (): void =>
  afterTyping(() => {
    viewer.pause();
    void viewer.inTurn(action);
  });

const REVISION_MILLISECONDS = 2000;

/** Resolves once the page has the scene that follows this revision, since the next write must name that. */
function superseded(revision: string | undefined): Promise<void> {
  return new Promise((resolve) => {
    const stop = clip.subscribe((now) => now?.revision !== revision && queueMicrotask(end));
    const timer = setTimeout(end, REVISION_MILLISECONDS);
    function end(): void {
      stop();
      clearTimeout(timer);
      resolve();
    }
  });
}

async function write<Name extends keyof Writes>(name: Name, body: Writes[Name]): Promise<void> {
  const { revision = '' } = clip.value ?? {};
  const written: Written = await call<keyof Writes>(name, { ...body, revision } as Calls[Name][0]);
  await superseded(revision);
  batch(() => {
    // The scene now has these values, so the page stops overriding them.
    endTrials((key) => written.keys?.includes(key) ?? false);
    if (name === 'add' || name === 'zoom') viewer.reset();
    if (written.seconds !== undefined) viewer.seek(written.seconds);
    toast.say(written.news);
  });
}

export const writing = <Name extends keyof Writes>(
  name: Name,
  body: () => Writes[Name],
): (() => void) => acting(() => write(name, body()));

export const addKeyframe = writing('add', () => ({ vantage: viewer.vantage.value }));
export const addZoom = writing('zoom', () => ({
  vantage: { ...viewer.vantage.value, seconds: STILL_SECONDS },
}));
export const writeValues = writing('write', () => ({ vantage: viewer.vantage.value }));

export const alter = (
  { seconds: own, shot }: TimelineKeyframe,
  change: Omit<KeyframeChange, 'seconds'>,
): Promise<boolean> =>
  viewer.inTurn(() => write('alter', { change: { seconds: own, shot, ...change } }));

/** Moves a keyframe to a time of the whole clip. */
export const moveKeyframe = (keyframe: TimelineKeyframe, at: number): Promise<boolean> =>
  alter(keyframe, { to: Math.max(0, at - (keyframe.at - keyframe.seconds)) });

/** The keyframe at the playhead, whose time may be rounded to the millisecond. */
export function selectedKeyframe(): TimelineKeyframe | undefined {
  const { keyframes = [], sameTime = 0 } = clip.value ?? {};
  if (viewer.playing.value) return undefined;
  const times = [seconds.value, Number(seconds.value.toFixed(3))];
  return keyframes.findLast(({ at }) => times.some((time) => Math.abs(at - time) < sameTime));
}

/** Tries values in place of the scene's. Empty text ends a trial. They are checked first, unless they `areSure` to be valid. */
export async function tryValues(
  changes: Readonly<Record<string, string>>,
  areSure = false,
): Promise<void> {
  const held = Object.entries({ ...tried.value, ...changes }).filter(([, text]) => text !== '');
  const next = held.length > 0 ? Object.fromEntries(held) : undefined;
  if (!areSure) await call('try', { vantage: { seconds: seconds.value, tried: next } });
  tried.value = next;
}

/** Tries the clicked point as `julia`, in a view of the whole Julia set. */
export const useAsJulia = acting(async () => {
  const point = viewer.point.value;
  if (!point || live.tracer.traced.value?.orbit.role !== 'c') return;
  const { shot = '' } = values.value ?? {};
  viewer.point.value = undefined;
  viewer.reset();
  await tryValues({
    [`${shot}julia`]: complexText(point),
    [`${shot}view.center`]: 'auto',
    [`${shot}view.zoom`]: 'auto',
  });
});

/** Starts some slow work, or stops it if it is `running`. */
function toggling(
  running: typeof saving,
  work: (signal: AbortSignal) => Promise<void>,
): () => void {
  const start = acting(() => {
    const { signal } = (running.value = new AbortController());
    void work(signal)
      .catch((error: unknown) => signal.aborted || toast.complain(error))
      .finally(() => (running.value = undefined));
    return Promise.resolve();
  });
  return () => (running.value ? running.value.abort() : start());
}

export const snap = toggling(snapping, async (signal) => {
  const vantage = viewer.vantage.value;
  const stop = viewer.place.subscribe(
    (place) => place === vantage.place || snapping.value?.abort(),
  );
  const found = await call('snap', { vantage }, signal).finally(stop);
  viewer.goTo(found.place);
  toast.say(`${found.isBulb ? 'A bulb' : 'A miniature set'} of period ${found.period}`);
});

const DOWNLOAD_MILLISECONDS = 60_000;

export const savePng = toggling(saving, async (signal) => {
  const scene = /([^/\\]*?)(\.\w+)?$/.exec(status.value?.file ?? '')![1]!;
  const download = clip.value?.duration
    ? `${scene}-${viewer.frameAt(seconds.value)}.png`
    : `${scene}.png`;
  const href = URL.createObjectURL(
    await (await post('png', { vantage: viewer.vantage.value }, signal)).blob(),
  );
  Object.assign(document.createElement('a'), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
});

export const copyKeyframe = acting(async () => {
  const copied = await call('keyframe', { vantage: viewer.vantage.value });
  yaml.value = copied.yaml;
  await navigator.clipboard.writeText(copied.yaml).then(
    () => toast.say(`Copied. Paste it ${copied.where}.`),
    () =>
      toast.complain(
        `The browser keeps the clipboard shut. Copy the lines under the buttons, and paste them ${copied.where}.`,
      ),
  );
});

const retracing = (direction: Direction, done: string): (() => void) =>
  acting(async () => {
    const { revision } = clip.value ?? {};
    const { written, byHand } = await call('retrace', { direction });
    if (byHand === undefined) {
      await superseded(revision);
      if (written.seconds !== undefined) viewer.seek(written.seconds);
      toast.say(`${done} ${written.act}`);
      return;
    }
    yaml.value = byHand || undefined;
    const cure = byHand
      ? 'paste in the lines shown under the buttons'
      : 'delete the lines yourself';
    throw new Error(
      `Cannot ${direction} ${written.act}: those lines have been edited since. Take that edit back, or ${cure}.`,
    );
  });

export const undo = retracing('undo', 'Undid');
export const redo = retracing('redo', 'Redid');
