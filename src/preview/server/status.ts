/** Sends the scene's status to each open page. */
import type { ServerResponse } from 'node:http';
import { digestOf } from '../../cache/digest.js';
import { onceEach } from '../../cache/once-each.js';
import { SAME_TIME } from '../../keys/times.js';
import { hexText, unmixed } from '../../palette/color-spaces.js';
import { curveOf } from '../../palette/curve.js';
import { PALETTE_NAMES } from '../../palette/named.js';
import { pathsIn, trackAt } from '../../scene/keys/by-path.js';
import { EASE_NAMES, easeNamed } from '../../scene/keys/clip-keys.js';
import { shotName } from '../../scene/keys/part-keys.js';
import type { Scene } from '../../scene/scene.js';
import { FULL, READINGS_A_SECOND, type Sound } from '../../sound/signals.js';
import { clipOf } from '../../viewer/viewing.js';
import { sectionsIn, type Version } from '../file/version.js';
import { settingsOf } from '../file/write-values.js';
import type { Clip, Status, TimelineKeyframe, Waveform } from '../protocol.js';
import { ownerOf, partOf, shotKey } from '../shots.js';
import { Refusal } from './guard.js';
import type { Services } from './routes.js';

const SWATCH_STEPS = 64;
const MOST_PAGES = 32;

function swatchOf(name: string): Status['swatches'][number] {
  const curve = curveOf(name);
  const colors = Array.from({ length: SWATCH_STEPS + 1 }, (_, step) =>
    hexText(unmixed(curve.colorAt(step / SWATCH_STEPS))),
  );
  return { name, colors };
}

/** The keyframes of the scene and of its shots, as far as those are played. */
function keyframesOf(whole: Scene): TimelineKeyframe[] {
  const all = [undefined, ...whole.shots.keys()].flatMap((shot) => {
    const { from = 0, duration = Infinity } = whole.shots[shot ?? -1] ?? {};
    const { offset } = partOf(whole, shot).film;
    const timed =
      partOf(whole, shot).keyframeTimes.length > 0 ? sectionsIn(whole, shot).slice(1) : [];
    return [...new Map(timed.map(({ seconds, section }) => [seconds, section.ease ?? 'linear']))]
      .filter(([seconds]) => seconds >= from && seconds <= from + duration + SAME_TIME)
      .map(([seconds, ease]) => ({
        seconds,
        shot,
        at: seconds + offset,
        ease: typeof ease === 'string' ? easeNamed(ease)! : null,
      }));
  });
  return all.sort((a, b) => a.at - b.at);
}

const VIEW = [
  'view.center',
  'view.zoom',
  'view.rotate',
  'view.stretch.amount',
  'view.stretch.angle',
];

/** Only stated keys get a digest, since the defaults of others change with the map and the mode. */
function digestsOf(whole: Scene): Clip['digests'] {
  const digests = [undefined, ...whole.shots.keys()].flatMap((shot) => {
    const scene = partOf(whole, shot);
    const stated = pathsIn(scene).filter((path) => scene.stated.includes(path));
    // A keyframe's time or ease may change without a new value.
    return stated.map(
      (path) =>
        [
          shotKey(shot) + path,
          digestOf(trackAt(scene, path).track.map(({ value }) => value)),
        ] as const,
    );
  });
  const view = digestOf(digests.filter(([key]) => VIEW.includes(ownerOf(key).path)));
  return { ...Object.fromEntries(digests), view };
}

const clipIn = onceEach((version: Version): Clip => {
  const { revision, scene, sound } = version;
  return {
    ...clipOf(version),
    revision,
    keyframes: keyframesOf(scene),
    shots: scene.shots.map(({ start, duration }, n) => ({
      start,
      end: start + duration,
      name: shotName(n),
    })),
    settings: settingsOf(scene),
    waveform: sound && waveformOf(sound, scene),
    sameTime: SAME_TIME,
    warnings: scene.warnings,
    digests: digestsOf(scene),
  };
});

export class StatusFeed {
  private readonly pages = new Set<ServerResponse>();
  private readonly swatches = PALETTE_NAMES.map(swatchOf);

  constructor(private readonly services: () => Pick<Services, 'watched' | 'history' | 'render'>) {}

  join(page: ServerResponse): void {
    if (this.pages.size >= MOST_PAGES) throw new Refusal(429, 'Too many pages are open.');
    this.pages.add(page.on('close', () => this.pages.delete(page)));
    page.writeHead(200, { 'Content-Type': 'text/event-stream' }).write('retry: 1000\n\n');
    this.tell([page]);
  }

  tell(pages: Iterable<ServerResponse> = this.pages): void {
    const { watched, history, render } = this.services();
    const status: Status = {
      file: watched.path,
      clip: watched.version && clipIn(watched.version),
      mistakes: watched.mistakes,
      history: history.next,
      rendering: render.state,
      eases: EASE_NAMES,
      swatches: this.swatches,
    };
    for (const page of pages) page.write(`data: ${JSON.stringify(status)}\n\n`);
  }
}

const MOST_LEVELS = 1200;

/** The waveform of the part of the sound that the clip plays. */
function waveformOf(sound: Sound, { duration, audioStart }: Scene): Waveform {
  const seconds = Math.min(sound.seconds - audioStart, duration);
  const played = sound.bands.level.subarray(audioStart * READINGS_A_SECOND);
  const readings = Math.round(seconds * READINGS_A_SECOND);
  const length = Math.min(MOST_LEVELS, readings);
  const levels = Array.from({ length }, (_, n) => {
    const part = played.subarray((n * readings) / length, ((n + 1) * readings) / length);
    return Number((part.reduce((a, b) => Math.max(a, b), 0) / FULL).toFixed(2));
  });
  return { seconds, levels };
}
