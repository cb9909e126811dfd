/** Asks for a new picture whenever the vantage changes. */
import type { Pass, PictureRequest, Size } from '../protocol.js';
import { follow } from './cell.js';
import { part } from './dom.js';
import { journey } from './explore.js';
import { Latest } from './latest.js';
import { renderedFrame } from './reel.js';
import { paint, paintRendered } from './screen.js';
import { picture } from './server.js';
import * as state from './state.js';

/** How long a request may go without a picture before a newer one cancels it. */
const SHELTER_MILLISECONDS = { sharpening: 300, playback: 5000 };
/** Playback keeps time, with pictures as large as can be rendered at about this rate. */
const PLAYBACK = { milliseconds: 50, leastSide: 120 };

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

function showProgress(text: string, done: number): void {
  part('progress').textContent = text;
  part('stage').style.setProperty('--done', String(done));
  part('stage').ariaBusy = String(done < 1);
}

function describe({ size, done, samples }: Pass): string {
  const isReduced = size.width !== state.clip.value?.size.width;
  if (done === 1) return isReduced ? `Exact at ${size.width} × ${size.height}` : 'Exact';
  return samples ? `${compact.format(samples)} samples` : 'Sharpening';
}

export function startFeed(): void {
  const latest = new Latest(({ message }) => {
    state.failure.value = message;
    showProgress('', 1);
  });
  const decoding = new Latest();
  let subject = 0;
  for (const cell of [state.clip, state.seconds, state.palette, state.tried])
    cell.watch(() => subject++);
  let side = 320;

  function pace(milliseconds: number, { width, height }: Size): void {
    // eslint-disable-next-line no-restricted-syntax -- It only steers the page.
    const fitting = side * (PLAYBACK.milliseconds / milliseconds) ** 0.25;
    side = Math.round(
      Math.max(PLAYBACK.leastSide, Math.min(fitting, Math.max(width, height), 2048)),
    );
  }

  follow([...state.LOOK, state.playing, state.connected], () => {
    const size = state.clip.value?.shownSize;
    if (!size || !state.connected.value) return;
    const vantage = state.vantage();
    const kind = state.playing.value ? 'playback' : 'sharpening';
    const occasion = { size, moves: journey.moves, subject: subject + journey.jumps };
    const rendered = kind === 'playback' && renderedFrame(vantage.seconds);
    if (rendered) {
      state.values.value = new Map(rendered.values);
      showProgress('Playing in real time', 1);
      latest.cancel();
      decoding.run(async (signal) => {
        const image = await createImageBitmap(rendered.jpeg);
        if (!signal.aborted) paintRendered(occasion, image);
        image.close();
      }, SHELTER_MILLISECONDS.playback);
      return;
    }
    decoding.cancel();
    showProgress(kind === 'playback' ? 'Playing, and rendering ahead' : 'Sharpening', 0);

    latest.run(async (signal, answered) => {
      const started = performance.now();
      const request: PictureRequest =
        kind === 'playback' ? { kind, vantage, side } : { kind, vantage };
      await picture(request, signal, {
        onValues: (values) => (state.values.value = values),
        onPass(pass, image) {
          state.failure.value = undefined;
          paint(occasion, pass, image);
          if (kind === 'playback') pace(performance.now() - started, size);
          else showProgress(describe(pass), pass.done);
          answered();
        },
      });
    }, SHELTER_MILLISECONDS[kind]);
  });
  // A slow frame of playback must not hold up the one that it is paused on.
  state.playing.watch(() => latest.cancel());
}
