/** Frames that are rendered ahead while the clip plays, and kept, so that it then plays in real time. */
import { Cell, follow } from './cell.js';
import { byId } from './dom.js';
import { Latest } from './latest.js';
import { frameAt, frameCount, timeOf } from './playhead.js';
import { reel, type Rendered } from './server.js';
import { clip, palette, playing, seconds, tried, vantage } from './state.js';

/** The most frames kept, about 300 MB. Past this, the oldest are evicted. */
const MOST_FRAMES = 3600;

const frames = new Map<number, Rendered>();
const arrivals = new Cell(0);

export const renderedFrame = (time: number): Rendered | undefined => frames.get(frameAt(time));

/** Fetches the missing frames, starting at the playhead and wrapping around at the clip's end. */
async function fill(signal: AbortSignal): Promise<void> {
  const total = frameCount();
  const start = Math.min(total - 1, frameAt(seconds.value));
  const wanted = Array.from(
    { length: Math.min(total, MOST_FRAMES) },
    (_, n) => (start + n) % total,
  );
  for (const [n, first] of wanted.entries()) {
    if (frames.has(first)) continue;
    let count = 1;
    while (wanted[n + count] === first + count && !frames.has(first + count)) count++;
    for await (const rendered of reel({ vantage: vantage(), first, count }, signal)) {
      frames.set(rendered.frame, rendered);
      if (frames.size > MOST_FRAMES) frames.delete(frames.keys().next().value!);
      arrivals.value++;
    }
  }
}

/** `length` is the timeline's length in seconds. A bar along the timeline shows which frames are ready. */
export function startReel(length: Cell<number>): void {
  const latest = new Latest();
  const looks = [clip, palette, tried];
  for (const cell of looks) {
    cell.watch(() => {
      latest.cancel();
      frames.clear();
      arrivals.value++;
    });
  }
  follow([...looks, playing], () => (playing.value ? latest.run(fill) : latest.cancel()));

  const bar = byId('rendered', HTMLCanvasElement);
  const context = bar.getContext('2d')!;
  follow([arrivals, length], () => {
    const scale = (bar.width * timeOf(1)) / length.value;
    context.reset();
    context.fillStyle = getComputedStyle(bar).color;
    for (const frame of frames.keys())
      context.fillRect(Math.floor(frame * scale), 0, Math.ceil(scale) + 1, 1);
    bar.ariaLabel = `${frames.size} of ${frameCount()} frames are rendered`;
  });
}
