/** The scene's audio: it plays along, and its waveform lies under the timeline. */
import { Cell, follow } from './cell.js';
import { button, byId } from './dom.js';
import { clip, playing, seconds } from './state.js';
import { complain } from './toast.js';

/** The sound is set to the playhead again once it is this many seconds off. */
const MOST_DRIFT = 0.2;

const audio = byId('audio', HTMLAudioElement);
const muted = new Cell(false);

export const toggleMute = (): boolean => (muted.value = !muted.value);

function keepTime(): void {
  const isHeard = playing.value && seconds.value < (clip.value?.waveform?.seconds ?? 0);
  if (!isHeard) {
    audio.pause();
    return;
  }
  if (audio.paused || (!audio.seeking && Math.abs(audio.currentTime - seconds.value) > MOST_DRIFT))
    audio.currentTime = seconds.value;
  // A pause can interrupt `play()`, which then rejects. An unplayable file is reported by the `error` event.
  if (audio.paused) audio.play().catch(() => undefined);
}

function drawWaveform(length: number): void {
  const canvas = byId('waveform', HTMLCanvasElement);
  const { levels = [], seconds: heard = 0 } = clip.value?.waveform ?? {};
  canvas.hidden = button('mute').hidden = levels.length === 0;
  const context = canvas.getContext('2d')!;
  const [step, middle] = [(canvas.width * heard) / length / levels.length, canvas.height / 2];
  context.reset();
  context.fillStyle = getComputedStyle(canvas).color;
  const edge = (side: number): [number, number][] =>
    levels.map((level, n) => [n * step, middle + side * Math.max(1, level * middle)]);
  for (const [x, y] of [...edge(-1), ...edge(1).reverse()]) context.lineTo(x, y);
  context.fill();
}

/** `length` is the timeline's length in seconds. */
export function startSound(length: Cell<number>): void {
  button('mute').addEventListener('click', toggleMute);
  audio.addEventListener('error', () =>
    complain('This browser cannot play the sound. The video will still have it.'),
  );
  follow([clip], () => {
    if (clip.value?.waveform) audio.src = `sound?${clip.value.revision}`;
  });
  follow([muted], () => {
    audio.muted = muted.value;
    button('mute').ariaPressed = String(muted.value);
  });
  follow([clip, length], () => drawWaveform(length.value));
  follow([playing, seconds], keepTime);
}
