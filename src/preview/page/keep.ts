/** Keeping what is on the screen: as YAML, in the scene, or as a PNG. */
import { Cell, follow } from './cell.js';
import { button, byId, element, part } from './dom.js';
import { reset, settled } from './explore.js';
import { frameAt } from './playhead.js';
import { call, post } from './server.js';
import { clip, look, LOOK, palette, playing, seconds, status } from './state.js';
import { timeText } from './timeline.js';
import { complain, say } from './toast.js';

const saving = new Cell<AbortController | undefined>(undefined);
const copied = byId('copied', HTMLTextAreaElement);

/** An action on the picture as it stands, which tells of its own failure. */
function keeping(action: () => Promise<void>): () => void {
  return () => {
    playing.value = false;
    settled().then(action).catch(complain);
  };
}

export const copyKeyframe = keeping(async () => {
  const { yaml } = await call('keyframe', { look: look() });
  Object.assign(copied, { value: yaml, hidden: false, rows: yaml.split('\n').length - 1 });
  try {
    await navigator.clipboard.writeText(yaml);
    say('Copied. Paste it under keyframes.');
  } catch {
    copied.focus();
    copied.select();
    say('The browser keeps the clipboard shut. Copy the selected text.', 'trouble');
  }
});

export const addKeyframe = keeping(async () => {
  const { at, replaced } = await call('add', {
    look: look(),
    revision: clip.value?.revision ?? '',
  });
  // The scene now shows this by itself.
  reset();
  palette.value = undefined;
  say(`${replaced ? 'Updated the' : 'Added a'} keyframe at ${at}`);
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
    const href = URL.createObjectURL(await (await post('png', { look: look() }, signal)).blob());
    Object.assign(element('a'), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    saving.value = undefined;
  }
});

export function startKeeping(): void {
  button('copy').addEventListener('click', copyKeyframe);
  button('add').addEventListener('click', addKeyframe);
  button('save').addEventListener('click', savePng);
  follow([saving], () => {
    button('save').textContent = saving.value ? 'Stop saving' : 'Save PNG';
    button('save').ariaPressed = String(saving.value !== undefined);
  });
  follow([...LOOK, status], () => {
    copied.hidden = true;
    part('add-time').textContent = `at ${timeText(seconds.value)}`;
    button('add').disabled = !clip.value || status.value?.mistakes !== undefined;
    button('copy').disabled = button('save').disabled = !clip.value;
  });
}
