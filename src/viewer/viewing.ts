/**
 * Answers what a page asks about a scene:
 *
 *     Vantage ─▶ Frame ─▶ ProgressiveRenderer ─▶ JobQueue ─▶ threads ─▶ passes ─▶ page
 */
import { selectTimes } from '../clip/selection.js';
import { secondsIn } from '../keys/times.js';
import { UsageError } from '../messages/mistakes.js';
import { scaled, type Size } from '../numeric/size.js';
import { mainPicture } from '../picture/picture.js';
import type { Scene } from '../scene/scene.js';
import { timeOfFrame } from '../timeline/frame-at.js';
import type { ProgressiveRenderer, Show } from './progressive.js';
import type {
  Clip,
  Message,
  Orbit,
  PictureRequest,
  ReelRequest,
  Sight,
  Vantage,
  ViewCalls,
} from './protocol.js';
import type { OrbitTask } from './trace-orbit.js';
import {
  isExplorable,
  juliaStillOf,
  LATEST_SECONDS,
  moved,
  placeOf,
  pointAt,
  sceneOf,
  stillOf,
} from './vantage.js';

export interface Viewed {
  /** The scene as it is written, and the same with any values that are being tried. */
  readonly written: Scene;
  readonly scene: Scene;
  /** `scene` at the size of the page's picture. */
  readonly shown: Scene;
}

/** A larger scene is shown at a half, a third or less of its size. */
const SHOWN_PIXELS = 1920 * 1200;

/** `read` reads the scene again at another size. */
export function shownOf(scene: Scene, read: (size: Size) => Scene): Scene {
  const divisor = Math.ceil(Math.sqrt((scene.size.width * scene.size.height) / SHOWN_PIXELS));
  return divisor === 1 ? scene : read(scaled(scene.size, 1 / divisor));
}

export function clipOf({ scene, shown }: Viewed): Clip {
  const { size, fps, duration, audioStart: start, fade } = scene;
  return { size, shownSize: shown.size, fps, duration, sound: { start, ...fade } };
}

/** What Node and a browser do in their own ways. */
export interface Host {
  /** Runs on a thread that can be stopped, since a deep orbit is slow. */
  traceOrbit(task: OrbitTask, signal: AbortSignal): Promise<Orbit>;
  jpegOf(size: Size, rgb: Uint8Array): Promise<Uint8Array>;
  /** The `details` of a sight. `iterations` is the picture's limit, once that is known. */
  describe?(
    scene: Scene,
    seconds: number,
    known: { isPlaying?: true; iterations?: number },
  ): unknown;
}

export type Send = (message: Message, bytes?: Uint8Array) => void | Promise<void>;

type Answer<Name extends keyof ViewCalls> = (
  viewed: Viewed,
  asked: ViewCalls[Name][0],
  signal: AbortSignal,
) => ViewCalls[Name][1] | Promise<ViewCalls[Name][1]>;

export class Viewing {
  constructor(
    readonly renderer: ProgressiveRenderer,
    private readonly host: Host,
  ) {}

  readonly time: Answer<'time'> = ({ scene }, { text }) => ({
    seconds: Math.min(LATEST_SECONDS, secondsIn(text, scene)),
  });

  readonly move: Answer<'move'> = ({ scene, written }, { vantage, move }) =>
    moved(scene, vantage, move, written);

  readonly point: Answer<'point'> = ({ scene }, { vantage, spot }) => pointAt(scene, vantage, spot);

  readonly orbit: Answer<'orbit'> = async ({ shown }, { vantage, point }, signal) => {
    const frame = await this.renderer.settled(stillOf(shown, vantage), signal);
    const { dynamics, view } = mainPicture(frame);
    const juliaView = mainPicture(juliaStillOf(shown, vantage, point).frame(0)).view;
    return this.host.traceOrbit({ dynamics, point, view, size: shown.size, juliaView }, signal);
  };

  async picture(
    { shown }: Viewed,
    asked: PictureRequest,
    signal: AbortSignal,
    send: Send,
  ): Promise<void> {
    const { renderer } = this;
    const { kind, vantage } = asked;
    const show: Show = (pass, rgb) => void send({ pass }, rgb);
    if (kind === 'julia')
      return renderer.sketch(
        juliaStillOf(shown, vantage, asked.point),
        asked.side,
        signal,
        false,
        show,
      );
    // The sight comes first, since the page needs it even if the picture cannot be rendered.
    if (kind !== 'thumbnail') await send({ sight: this.sightOf(shown, vantage, {}) });
    const still = stillOf(shown, vantage);
    if (kind !== 'sharpening')
      return renderer.sketch(still, asked.side, signal, kind === 'playback', show);
    await renderer.sharpen(still, signal, show);
    if (!this.host.describe) return;
    const { iterations } = mainPicture(await renderer.settled(still, signal)).dynamics;
    await send({ sight: this.sightOf(shown, vantage, { iterations }) });
  }

  async reel(
    { shown }: Viewed,
    asked: ReelRequest,
    signal: AbortSignal,
    send: Send,
  ): Promise<void> {
    const { vantage, first } = asked;
    if (first >= shown.frames) throw new UsageError(`The clip has no frame ${first}.`);
    const length = Math.min(shown.frames - first, asked.count);
    const times = Array.from({ length }, (_, index) => timeOfFrame(shown, first + index));
    let frame = first;
    for await (const [size, rgb] of this.renderer.reel(
      selectTimes(sceneOf(shown, vantage), times),
      signal,
    )) {
      const seconds = timeOfFrame(shown, frame);
      const sight = this.sightOf(shown, { ...vantage, seconds }, { isPlaying: true });
      await send({ frame: frame++, sight }, await this.host.jpegOf(size, rgb));
    }
  }

  private sightOf(
    scene: Scene,
    vantage: Vantage,
    known: Parameters<Required<Host>['describe']>[2],
  ): Sight {
    return {
      place: placeOf(scene, vantage),
      isExplorable: isExplorable(scene, vantage),
      details: this.host.describe?.(sceneOf(scene, vantage), vantage.seconds, known),
    };
  }
}
