/** What is painted along the timeline: thumbnails, the frames that are rendered, and the sound. */
import { useSignal, useSignalEffect, type ReadonlySignal } from '@preact/signals';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { imageOf, stretch } from '../../page/screen.js';
import { stream } from './server.js';
import { clip, live, viewer } from './state.js';

/** The timeline's length in seconds. */
export interface Along {
  readonly length: ReadonlySignal<number>;
}

/** Thumbnails are rendered at about twice their displayed size, which smooths the rough pass. */
const SIDE = 200;
const COUNT = { least: 3, most: 20 };

async function paintThumbnails(
  canvases: readonly HTMLCanvasElement[],
  length: number,
  signal: AbortSignal,
): Promise<void> {
  const { duration = 0, keyframes = [] } = clip.value ?? {};
  // Nothing changes after the end, so all the thumbnails past it share one picture.
  const timeOf = (n: number): number =>
    Math.min(Math.max(duration, keyframes.at(-1)?.at ?? 0), ((n + 0.5) * length) / canvases.length);
  for (const seconds of new Set(canvases.map((_, n) => timeOf(n)))) {
    const targets = canvases.filter((_, n) => timeOf(n) === seconds);
    await stream(
      'picture',
      { kind: 'thumbnail', vantage: { seconds }, side: SIDE },
      signal,
      (message, rgb) => {
        if (!('pass' in message)) return;
        for (const canvas of targets)
          stretch(imageOf(message.pass, rgb), Object.assign(canvas, message.pass.size));
      },
    ).catch(() => {
      // A frame that has no picture leaves a gap. Scrubbing to it tells why.
      if (!signal.aborted) for (const canvas of targets) canvas.getContext('2d')!.reset();
    });
    if (signal.aborted) return;
  }
}

/** They show the scene as it is written. */
export function Thumbnails({ length }: Along): VNode {
  const strip = useRef<HTMLDivElement>(null);
  const shape = useSignal(0);
  const { width = 1, height = 1 } = clip.value?.size ?? {};
  const count =
    clip.value && shape.value
      ? Math.max(COUNT.least, Math.min(COUNT.most, Math.round((shape.value * height) / width)))
      : 0;
  useEffect(() => {
    const element = strip.current!;
    new ResizeObserver(() => (shape.value = element.clientWidth / element.clientHeight)).observe(
      element,
    );
  }, []);
  useEffect(() => {
    const wanted = new AbortController();
    void paintThumbnails(
      [...strip.current!.querySelectorAll('canvas')],
      length.value,
      wanted.signal,
    );
    return () => wanted.abort();
  }, [clip.value, length.value, count]);
  return (
    <div id="thumbnails" ref={strip}>
      {Array.from({ length: count }, () => (
        <canvas />
      ))}
    </div>
  );
}

/** A canvas that is painted in its own CSS color, and again whenever a signal that `paint` reads changes. */
function usePainted(paint: (context: CanvasRenderingContext2D) => void): {
  current: HTMLCanvasElement | null;
} {
  const ref = useRef<HTMLCanvasElement>(null);
  useSignalEffect(() => {
    const context = ref.current!.getContext('2d')!;
    context.reset();
    context.fillStyle = getComputedStyle(context.canvas).color;
    paint(context);
  });
  return ref;
}

export function RenderedFrames({ length }: Along): VNode {
  const { frames, arrivals } = live.feed;
  const ref = usePainted((context) => {
    const scale = (context.canvas.width * viewer.timeOf(1)) / length.value;
    if (arrivals.value > 0)
      for (const frame of frames.keys())
        context.fillRect(Math.floor(frame * scale), 0, Math.ceil(scale) + 1, 1);
    context.canvas.ariaLabel = `${frames.size} of ${viewer.frameCount} frames are rendered`;
  });
  return <canvas id="rendered" ref={ref} width={1200} height={1} role="img" />;
}

export function Waveform({ length }: Along): VNode {
  const ref = usePainted((context) => {
    const { levels = [], seconds: heard = 0 } = clip.value?.waveform ?? {};
    const step = (context.canvas.width * heard) / length.value / levels.length;
    const middle = context.canvas.height / 2;
    const edge = (side: number): [number, number][] =>
      levels.map((level, n) => [n * step, middle + side * Math.max(1, level * middle)]);
    for (const [x, y] of [...edge(-1), ...edge(1).reverse()]) context.lineTo(x, y);
    context.fill();
  });
  return (
    <canvas id="waveform" ref={ref} width={2400} height={64} role="img" aria-label="The sound" />
  );
}
