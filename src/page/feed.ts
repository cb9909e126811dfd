/** Asks for a new picture whenever the vantage changes. While a clip plays, it also has frames rendered ahead. */
import { batch, computed, signal } from '@preact/signals';
import type { Pass, PictureRequest, Sight, Size, Vantage } from '../viewer/protocol.js';
import { follow, Latest } from './latest.js';
import { imageOf, type Occasion } from './screen.js';
import type { Viewer } from './viewer.js';

/** How long a request may go without a picture before a newer one cancels it. */
const SHELTER_MILLISECONDS = { sharpening: 300, playback: 5000 };
/** Playback keeps time, with pictures as large as can be rendered at about this rate. */
const PLAYBACK = { milliseconds: 50, leastSide: 120, mostSide: 2048 };
/** The most frames kept, about 300 MB. Past this, the oldest are evicted. */
const MOST_FRAMES = 3600;
/** An error stays at least this long, since the change that would clear it may have caused it. */
const READING_SECONDS = 2;

const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

interface Look {
  readonly size: Size | undefined;
  readonly vantage: Vantage;
  readonly isPlaying: boolean;
  readonly subject: object;
}

export class Feed {
  readonly progress = signal({ text: '', done: 0 });
  /** Why this frame has no picture. */
  readonly failure = signal<string | undefined>(undefined);
  /** The frames that were rendered ahead, so that the clip then plays in real time. `arrivals` counts its changes. */
  readonly frames = new Map<number, { readonly sight: Sight; readonly jpeg: Blob }>();
  readonly arrivals = signal(0);
  /** Whether the screen has all that it will get for the present state. */
  readonly isFinished = computed(
    () => this.finished.value === this.look.value && this.viewer.changes.value === 0,
  );

  private readonly finished = signal<Look | undefined>(undefined);
  private readonly reel = computed(() => [this.viewer.clip.value, this.viewer.tried.value]);
  private readonly subject = computed(() => [
    this.reel.value,
    this.viewer.seconds.value,
    this.viewer.jumps.value,
  ]);
  private readonly look = computed((): Look => {
    const { clip, vantage, playing } = this.viewer;
    return {
      size: clip.value?.shownSize,
      vantage: vantage.value,
      isPlaying: playing.value,
      subject: this.subject.value,
    };
  });
  private readonly pictures = new Latest();
  private readonly decoding = new Latest();
  private readonly filling = new Latest();
  private side = 320;
  private wasPlaying = false;

  constructor(private readonly viewer: Viewer) {
    const { isWatched, playing } = viewer;
    follow(
      () => this.reel.value,
      () => {
        this.frames.clear();
        this.arrivals.value++;
      },
    );
    follow(
      () => [this.reel.value, playing.value] as const,
      ([, isPlaying]) => {
        this.filling.cancel();
        if (isPlaying) this.filling.run((signal) => this.fill(signal));
      },
    );
    follow(
      () => [this.look.value, isWatched.value] as const,
      ([look, isSeen]) => {
        // A slow frame of playback must not hold up the one that it is paused on.
        if (!isSeen || look.isPlaying !== this.wasPlaying) this.pictures.cancel();
        this.wasPlaying = look.isPlaying;
        if (!isSeen) viewer.pause();
        else if (look.size && look !== this.finished.value) this.show(look, look.size);
      },
    );
  }

  private show(look: Look, size: Size): void {
    const { viewer, progress } = this;
    const { vantage, isPlaying, subject } = look;
    const occasion = { size, moves: viewer.moves, subject };
    const rendered = isPlaying && this.frames.get(viewer.frameAt(vantage.seconds));
    viewer.toast.withdraw(READING_SECONDS);
    if (rendered) {
      viewer.sight.value = rendered.sight;
      progress.value = { text: 'Playing in real time', done: 1 };
      this.pictures.cancel();
      this.decoding.run(async (signal) => {
        const image = await createImageBitmap(rendered.jpeg);
        if (!signal.aborted) viewer.screen.paintRendered(occasion, image);
        image.close();
      }, SHELTER_MILLISECONDS.playback);
      return;
    }
    this.decoding.cancel();
    progress.value = { text: isPlaying ? 'Playing, and rendering ahead' : 'Sharpening', done: 0 };
    this.pictures.run(
      (signal, answered) => this.fetch(look, occasion, signal, answered),
      SHELTER_MILLISECONDS[isPlaying ? 'playback' : 'sharpening'],
    );
  }

  private async fetch(
    look: Look,
    occasion: Occasion,
    signal: AbortSignal,
    answered: () => void,
  ): Promise<void> {
    const { viewer, progress, failure } = this;
    const { vantage, isPlaying } = look;
    const started = performance.now();
    const request: PictureRequest = isPlaying
      ? { kind: 'playback', vantage, side: this.side }
      : { kind: 'sharpening', vantage };
    try {
      await viewer.source.stream('picture', request, signal, (message, rgb) => {
        if ('sight' in message) viewer.sight.value = message.sight;
        if (!('pass' in message)) return;
        const { pass } = message;
        failure.value = undefined;
        viewer.screen.paint(occasion, pass, imageOf(pass, rgb));
        if (isPlaying) this.pace(performance.now() - started, occasion.size);
        else progress.value = { text: this.describe(pass), done: pass.done };
        answered();
      });
    } catch (error) {
      if (signal.aborted) return;
      batch(() => {
        failure.value = (error as Error).message;
        progress.value = { text: '', done: 1 };
      });
    }
    if (!isPlaying) this.finished.value = look;
  }

  private describe({ size, done, samples }: Pass): string {
    const isReduced = size.width !== this.viewer.clip.value?.size.width;
    if (done === 1) return isReduced ? `Exact at ${size.width} × ${size.height}` : 'Exact';
    return samples ? `${compact.format(samples)} samples` : 'Sharpening';
  }

  private pace(milliseconds: number, { width, height }: Size): void {
    const fitting = this.side * Math.sqrt(Math.sqrt(PLAYBACK.milliseconds / milliseconds));
    this.side = Math.round(
      Math.max(PLAYBACK.leastSide, Math.min(fitting, Math.max(width, height), PLAYBACK.mostSide)),
    );
  }

  /** Fetches the missing frames, starting at the playhead and wrapping around at the clip's end. */
  private async fill(signal: AbortSignal): Promise<void> {
    const { viewer, frames } = this;
    const total = viewer.frameCount;
    const start = Math.min(total - 1, viewer.frameAt(viewer.seconds.value));
    const wanted = Array.from(
      { length: Math.min(total, MOST_FRAMES) },
      (_, n) => (start + n) % total,
    );
    for (const [n, first] of wanted.entries()) {
      if (frames.has(first)) continue;
      let count = 1;
      while (wanted[n + count] === first + count && !frames.has(first + count)) count++;
      await viewer.source.stream(
        'reel',
        { vantage: viewer.vantage.value, first, count },
        signal,
        (message, bytes) => {
          if (!('frame' in message)) return;
          frames.set(message.frame, { sight: message.sight, jpeg: new Blob([bytes]) });
          if (frames.size > MOST_FRAMES) frames.delete(frames.keys().next().value!);
          this.arrivals.value++;
        },
      );
    }
  }
}
