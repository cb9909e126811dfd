/** Sends the scene's status to each open page. */
import type { ServerResponse } from 'node:http';
import { digestOf } from '../../cache/digest.js';
import { SAME_TIME } from '../../keys/times.js';
import { hexText, unmixed } from '../../palette/color-spaces.js';
import { curveOf } from '../../palette/curve.js';
import { PALETTE_NAMES } from '../../palette/named.js';
import { EASE_NAMES } from '../../scene/keys/clip-keys.js';
import { FULL, READINGS_A_SECOND, type Sound } from '../../sound/signals.js';
import { controlsOf } from '../controls.js';
import type { History } from '../file/undo.js';
import { easesOf, type Version } from '../file/version.js';
import type { WatchedScene } from '../file/watched-scene.js';
import type { Clip, Status, Waveform } from '../protocol.js';
import { Refusal } from './guard.js';

const SWATCH_STEPS = 64;
const MOST_PAGES = 32;

function swatchOf(name: string): Status['swatches'][number] {
  const curve = curveOf(name);
  const colors = Array.from({ length: SWATCH_STEPS + 1 }, (_, step) =>
    hexText(unmixed(curve.colorAt(step / SWATCH_STEPS))),
  );
  return { name, colors };
}

function clipOf({ revision, scene, shown, sound }: Version): Clip {
  const { size, fps, duration, warnings, tracks } = scene;
  const eases = [...easesOf(scene)].sort(([a], [b]) => a - b);
  return {
    revision,
    size,
    shownSize: shown.size,
    fps,
    duration,
    keyframes: eases.map(([seconds]) => seconds),
    eases: eases.map(([, ease]) => ease),
    controls: controlsOf(scene),
    waveform: sound && waveformOf(sound, duration),
    sameTime: SAME_TIME,
    warnings,
    digests: {
      view: digestOf([
        tracks['view.center'],
        tracks['view.zoom'],
        tracks['view.rotate'],
        tracks['view.stretch.amount'],
        tracks['view.stretch.angle'],
      ]),
      palette: digestOf(tracks['color.palette']),
    },
  };
}

export class StatusFeed {
  private readonly pages = new Set<ServerResponse>();
  private readonly swatches = PALETTE_NAMES.map(swatchOf);

  constructor(private readonly history: History) {}

  join(page: ServerResponse, watched: WatchedScene): void {
    if (this.pages.size >= MOST_PAGES) throw new Refusal(429, 'Too many pages are open.');
    this.pages.add(page.on('close', () => this.pages.delete(page)));
    page.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('retry: 1000\n\n');
    this.tell(watched, [page]);
  }

  tell(
    { path, version, mistakes }: WatchedScene,
    pages: Iterable<ServerResponse> = this.pages,
  ): void {
    const clip = version && clipOf(version);
    const status: Status = {
      file: path,
      clip,
      mistakes,
      history: this.history.next,
      eases: EASE_NAMES,
      swatches: this.swatches,
    };
    for (const page of pages) page.write(`data: ${JSON.stringify(status)}\n\n`);
  }
}

const MOST_LEVELS = 1200;

/** The waveform of the part of the sound that the clip plays. */
function waveformOf(sound: Sound, duration: number): Waveform {
  const seconds = Math.min(sound.seconds, duration);
  const readings = Math.round(seconds * READINGS_A_SECOND);
  const length = Math.min(MOST_LEVELS, readings);
  const levels = Array.from({ length }, (_, n) => {
    const part = sound.bands.level.subarray((n * readings) / length, ((n + 1) * readings) / length);
    return Number((part.reduce((a, b) => Math.max(a, b), 0) / FULL).toFixed(2));
  });
  return { seconds, levels };
}
