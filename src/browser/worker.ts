/** The entry point of a page's workers. The first is its coordinator, which starts the others to run its jobs. */
import { renderFrames } from '../clip/frames.js';
import { selectAt } from '../clip/selection.js';
import type { Format } from '../image/frame-buffer.js';
import { parseZoom } from '../keys/geometry.js';
import { LIMITS } from '../keys/limits.js';
import { parseComplex, parseCoordinate } from '../keys/numbers.js';
import { parseReal } from '../keys/value-type.js';
import { Mistake, UsageError } from '../messages/mistakes.js';
import type { ExactComplex } from '../numeric/complex.js';
import type { Size } from '../numeric/size.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { parseScene } from '../timeline/load.js';
import { choosingOnce, JobQueue } from '../viewer/job-queue.js';
import { ProgressiveRenderer } from '../viewer/progressive.js';
import type { Orbit, Place, Streams, ViewCalls } from '../viewer/protocol.js';
import { rgbaOf } from '../viewer/rgba.js';
import { traceOrbit } from '../viewer/trace-orbit.js';
import { placeOf, refuseOutOfReach } from '../viewer/vantage.js';
import { clipOf, Viewing, type Viewed } from '../viewer/viewing.js';
import { keepScript, serve, type Serving } from './channel.js';
import { Machines, prepareThisThread, runOnThisThread, startEarly, Workers } from './machines.js';
import { openScene } from './open-scene.js';
import type { AskedView, Backend, SceneCalls } from './protocol.js';

const THREADS = Math.min(16, navigator.hardwareConcurrency);
const EARLY_THREADS = 4;
const JPEG_QUALITY = 0.9;
const MOST_DEGREES = 1e9;

async function jpegOf({ width, height }: Size, rgb: Uint8Array): Promise<Uint8Array> {
  const canvas = new OffscreenCanvas(width, height);
  canvas.getContext('2d')!.putImageData(new ImageData(rgbaOf(rgb, width * height), width), 0, 0);
  const blob = await canvas.convertToBlob({ type: 'image/jpeg', quality: JPEG_QUALITY });
  return new Uint8Array(await blob.arrayBuffer());
}

const tracers = new Workers(1);
const services = new Map<Backend, { queue: JobQueue; viewing: Viewing }>();

/** All the scenes of a page share their workers, unless they ask for different back ends. */
function serviceFor(backend: Backend, scene: Scene): { queue: JobQueue; viewing: Viewing } {
  if (!services.has(backend)) {
    const queue = new JobQueue(
      THREADS,
      choosingOnce(scene, (threads) => new Machines(threads, backend)),
    );
    const viewing = new Viewing(new ProgressiveRenderer(queue), {
      jpegOf,
      traceOrbit: (task, signal) => tracers.ask<Orbit>('trace', task, signal),
    });
    services.set(backend, { queue, viewing });
  }
  return services.get(backend)!;
}

const scenes = new Map<string, { viewed: Viewed; viewing: Viewing }>();

const calling =
  (name: keyof ViewCalls) =>
  (asked: never, { id, signal }: Serving) => {
    const { viewed, viewing } = scenes.get(id)!;
    return viewing[name](viewed, asked, signal);
  };

const streaming =
  (name: keyof Streams) =>
  (asked: never, { id, signal, send }: Serving) => {
    const { viewed, viewing } = scenes.get(id)!;
    return viewing[name](viewed, asked, signal, (message, bytes) => send([message, bytes]));
  };

async function open(
  opening: SceneCalls['open'][0],
  { id }: Serving,
): Promise<SceneCalls['open'][1]> {
  const viewed = await openScene(opening);
  if (Array.isArray(viewed)) return { wanted: viewed };
  scenes.set(id, { viewed, viewing: serviceFor(opening.backend, viewed.shown).viewing });
  const { source: text, audio, warnings } = viewed.scene;
  return { text, clip: clipOf(viewed), audio, warnings };
}

function parsedAs<T>(name: string, value: string | number, parse: (text: string) => T): T {
  try {
    return parse(String(value));
  } catch (error) {
    throw error instanceof Mistake ? new UsageError(`in ${name}, ${error.message}`) : error;
  }
}

const centerOf = (center: NonNullable<AskedView['center']>): ExactComplex =>
  center instanceof Object && 're' in center
    ? {
        re: parsedAs('re', center.re, parseCoordinate),
        im: parsedAs('im', center.im, parseCoordinate),
      }
    : parsedAs('center', center, parseComplex);

/** A view may come from a link, so it is held to all the limits of a scene. */
function place({ vantage, view }: SceneCalls['place'][0], { id }: Serving): Place {
  const { shown } = scenes.get(id)!.viewed;
  if (JSON.stringify(view).length > LIMITS.sceneBytes)
    throw new UsageError('that view has too many digits.');
  const { center, zoom, rotate } = placeOf(shown, vantage);
  const asked = {
    center: view.center === undefined ? center : centerOf(view.center),
    zoom: view.zoom === undefined ? zoom : parsedAs('zoom', view.zoom, parseZoom),
    rotate: view.rotate === undefined ? rotate : parsedAs('rotate', view.rotate, parseReal),
  };
  if (!(Math.abs(asked.rotate) <= MOST_DEGREES))
    throw new UsageError('a view turns by at most 1e9 degrees.');
  refuseOutOfReach(shown, { ...vantage, place: asked });
  return asked;
}

/** One frame, for `renderFrame`. */
export interface FrameRequest {
  readonly text: string;
  readonly overrides: Overrides;
  readonly seconds: number;
  readonly format: Format;
  readonly draft: boolean | undefined;
  readonly backend: Backend;
}

async function frame(asked: FrameRequest, { signal, send }: Serving): Promise<unknown> {
  const { text, overrides, seconds, format, draft, backend } = asked;
  const scene = parseScene(text, { overrides, framesTried: 1 });
  const selection = selectAt(scene, [seconds], draft);
  const runner = serviceFor(backend, scene).queue.runner(signal);
  const frames = renderFrames({ ...selection, formats: [format], signal }, runner, {
    progress: (done) => send(done),
  });
  for await (const buffer of frames) return { ...selection.size, data: buffer[format] };
  return undefined;
}

serve(
  {
    start(script: Blob) {
      keepScript(script);
      startEarly(Math.min(EARLY_THREADS, THREADS));
    },
    prepare: () => void prepareThisThread(),
    open,
    close: (_: null, { id }) => void scenes.delete(id),
    place,
    time: calling('time'),
    move: calling('move'),
    point: calling('point'),
    orbit: calling('orbit'),
    picture: streaming('picture'),
    reel: streaming('reel'),
    frame,
    job: runOnThisThread,
    trace: traceOrbit,
  },
  (error) => error instanceof UsageError,
);
