/** Keeping what is on the screen: as YAML, in the scene, or as a PNG. */
import type { Added } from '../protocol.js';
import { Cell, follow } from './cell.js';
import { button, byId, element, part } from './dom.js';
import { reset, settled } from './explore.js';
import { frameAt, seek, STILL_SECONDS, timeText } from './playhead.js';
import { call, post } from './server.js';
import { clip, vantage, LOOK, palette, place, playing, seconds, status, tried } from './state.js';
import { timeTaken } from './time-field.js';
import { complain, say } from './toast.js';
import { wordsFor } from './writes.js';

const saving = new Cell<AbortController | undefined>(undefined);
const copied = byId('copied', HTMLTextAreaElement);

/** Wraps an action so that it waits for pending moves and any typed time, and reports its own failure. */
function keeping(action: () => Promise<void>): () => void {
  return () => {
    playing.value = false;
    Promise.all([timeTaken(), settled()])
      .then(([taken]) => (taken ? action() : undefined))
      .catch(complain);
  };
}

export function showYaml(yaml: string): void {
  Object.assign(copied, { value: yaml, hidden: false, rows: yaml.trimEnd().split('\n').length });
}

export const copyKeyframe = keeping(async () => {
  const { yaml, isFirst } = await call('keyframe', { vantage: vantage() });
  showYaml(yaml);
  try {
    await navigator.clipboard.writeText(yaml);
    say(`Copied. Paste it ${isFirst ? 'into the scene' : 'under keyframes'}.`);
  } catch {
    copied.focus();
    copied.select();
    say('The browser keeps the clipboard shut. Copy the selected text.', 'trouble');
  }
});

function newsOf(added: Added): string {
  const [{ news }, { pinned }] = [wordsFor(added), added];
  if (pinned.length === 0) return news;
  const times = pinned.map(timeText).join(', ');
  return pinned.length === 1
    ? `${news}, and wrote the old view into the keyframe at ${times} to keep it in place`
    : `${news}, and wrote the old views into the keyframes at ${times} to keep them in place`;
}

async function addAt(time: number): Promise<void> {
  const revision = clip.value?.revision ?? '';
  const added = await call('add', { vantage: { ...vantage(), seconds: time }, revision });
  // The scene now has these values, so the page stops overriding them.
  reset();
  palette.value = tried.value = undefined;
  seek(added.seconds);
  say(newsOf(added));
}

export const addKeyframe = keeping(() => addAt(seconds.value));
const addZoom = keeping(() => addAt(STILL_SECONDS));

export const writeValues = keeping(async () => {
  const added = await call('write', { vantage: vantage(), revision: clip.value?.revision ?? '' });
  palette.value = tried.value = undefined;
  say(newsOf(added));
});

export const savePng = keeping(async () => {
  if (saving.value) {
    saving.value.abort();
    return;
  }
  const { signal } = (saving.value = new AbortController());
  const scene = /([^/\\]*?)(\.\w+)?$/.exec(status.value?.file ?? '')![1]!;
  const download = clip.value?.duration ? `${scene}-${frameAt(seconds.value)}.png` : `${scene}.png`;
  try {
    const href = URL.createObjectURL(
      await (await post('png', { vantage: vantage() }, signal)).blob(),
    );
    Object.assign(element('a'), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    saving.value = undefined;
  }
});

/** What a write at the playhead would do. A new keyframe's time is rounded to the millisecond. */
function addLabel(): string {
  const times = [seconds.value, Number(seconds.value.toFixed(3))];
  const { keyframes = [], sameTime = 0 } = clip.value ?? {};
  const isTaken = keyframes.some((at) => times.some((time) => Math.abs(at - time) < sameTime));
  return isTaken ? 'Replace keyframe' : times.includes(0) ? 'Replace view' : 'Add keyframe';
}

export function startKeeping(): void {
  button('copy').addEventListener('click', copyKeyframe);
  button('add').addEventListener('click', addKeyframe);
  button('add-zoom').addEventListener('click', addZoom);
  button('add-zoom').textContent = `Make a ${STILL_SECONDS}s zoom to this view`;
  button('save').addEventListener('click', savePng);
  button('write').addEventListener('click', writeValues);
  follow([saving], () => {
    button('save').textContent = saving.value ? 'Stop saving' : 'Save PNG';
    button('save').ariaPressed = String(saving.value !== undefined);
  });
  follow([...LOOK, status], () => {
    copied.hidden = true;
    part('add-label').textContent = addLabel();
    part('add-time').textContent = `at ${timeText(seconds.value)}`;
    button('add').disabled = !clip.value || status.value?.mistakes !== undefined;
    button('add-zoom').hidden = clip.value?.duration !== 0 || seconds.value > 0;
    button('add-zoom').disabled = button('add').disabled || !place.value;
    button('write').disabled = button('add').disabled;
    button('copy').disabled = button('save').disabled = !clip.value;
  });
}
