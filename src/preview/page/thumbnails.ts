/** The strip of small pictures along the timeline. They show the scene as it is written. */
import { Cell, follow } from './cell.js';
import { element, part } from './dom.js';
import { Latest } from './latest.js';
import { stretch } from './screen.js';
import { picture } from './server.js';
import { clip } from './state.js';

/** Thumbnails are rendered at about twice their displayed size, which smooths the rough pass. */
const SIDE = 200;
const COUNT = { least: 3, most: 20 };

export function showThumbnails(length: Cell<number>): void {
  const strip = part('thumbnails');
  const count = new Cell(0);
  const latest = new Latest();

  function measure(): void {
    const size = clip.value?.size;
    if (!size) return;
    const fitting = Math.round(strip.clientWidth / strip.clientHeight / (size.width / size.height));
    count.value = Math.max(COUNT.least, Math.min(COUNT.most, fitting || 0));
  }
  new ResizeObserver(measure).observe(strip);
  clip.watch(measure);

  follow([clip, length, count], () => {
    const { duration = 0, keyframes = [] } = clip.value ?? {};
    const end = Math.max(duration, keyframes.at(-1) ?? 0);
    while (strip.children.length > count.value) strip.lastElementChild!.remove();
    while (strip.children.length < count.value) strip.append(element('canvas'));
    const canvases = [...strip.querySelectorAll('canvas')];
    // Nothing changes after the end, so all the thumbnails past it share one picture.
    const timeOf = (n: number): number => Math.min(end, ((n + 0.5) * length.value) / count.value);

    latest.run(async (signal) => {
      for (const seconds of new Set(canvases.map((_, n) => timeOf(n)))) {
        const targets = canvases.filter((_, n) => timeOf(n) === seconds);
        await picture({ kind: 'thumbnail', vantage: { seconds }, side: SIDE }, signal, {
          onPass({ size }, image) {
            for (const canvas of targets) stretch(image, Object.assign(canvas, size));
          },
        }).catch(() => {
          signal.throwIfAborted();
          // A frame that has no picture leaves a gap. Scrubbing to it tells why.
          for (const canvas of targets) canvas.getContext('2d')!.reset();
        });
      }
    });
  });
}
