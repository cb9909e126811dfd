/** What a page is looking at, and the ways to change that. Its `Source` does all the arithmetic. */
import { batch, computed, signal } from '@preact/signals';
import type {
  Clip,
  Message,
  Move,
  Place,
  Point,
  Sight,
  Spot,
  Streams,
  Vantage,
  ViewCalls,
} from '../viewer/protocol.js';
import { compose, Screen } from './screen.js';
import { Toast } from './toast.js';

/** What renders for a page: the preview's server, or the page's own workers. */
export interface Source {
  call<Name extends keyof ViewCalls>(
    name: Name,
    body: ViewCalls[Name][0],
    signal?: AbortSignal,
  ): Promise<ViewCalls[Name][1]>;
  /** Resolves after the last message. None is given once `signal` has aborted. */
  stream<Name extends keyof Streams>(
    name: Name,
    body: Streams[Name],
    signal: AbortSignal,
    onMessage: (message: Message, bytes: Uint8Array<ArrayBuffer>) => void,
  ): Promise<void>;
}

export const timeText = (time: number): string => `${Number(time.toFixed(3))}s`;

export class Viewer<C extends Clip = Clip> {
  readonly screen = new Screen();
  readonly toast = new Toast();
  /** Changes only for a valid scene, so that a mistake leaves the picture as it is. */
  readonly clip = signal<C | undefined>(undefined);
  readonly seconds = signal(0);
  readonly playing = signal(false);
  readonly muted = signal(false);
  /** The explored view, and those that came before it. */
  readonly place = signal<Place | undefined>(undefined);
  readonly history = signal<readonly (Place | undefined)[]>([]);
  /** What the controls hold in place of the scene's values. */
  readonly tried = signal<Vantage['tried']>(undefined);
  /** The point whose orbit is shown. */
  readonly point = signal<Point | undefined>(undefined);
  /** What the picture on the screen shows. */
  readonly sight = signal<Sight | undefined>(undefined);
  /** False while nobody can see the picture. No work is done then. */
  readonly isWatched = signal(true);
  /** How many changes are waiting for the source. */
  readonly changes = signal(0);
  readonly vantage = computed<Vantage>(() => ({
    seconds: this.seconds.value,
    place: this.place.value,
    tried: this.tried.value,
  }));
  readonly canExplore = computed(() => this.sight.value?.isExplorable ?? false);

  /** The moves that have been applied to `place`. */
  moves = 0;
  /** A new object whenever the view changes other than by a move. */
  readonly jumps = signal({});
  /** Moves that are shown on screen but not yet applied to `place`. `begins` marks a gesture's first move. */
  private pending: { move: Move; begins: boolean }[] = [];
  private turn: Promise<unknown> = Promise.resolve();
  private request = 0;

  constructor(readonly source: Source) {}

  /** Runs `change` after all earlier ones, and reports its failure. Resolves with whether it succeeded. */
  inTurn(change: () => unknown): Promise<boolean> {
    this.changes.value++;
    const outcome = this.turn.then(change).then(
      () => true,
      (error: unknown) => (this.toast.complain(error), false),
    );
    this.turn = outcome.then(() => this.changes.value--);
    return outcome;
  }

  timeOf(frame: number): number {
    const { numerator = 30, denominator = 1 } = this.clip.value?.fps ?? {};
    return (frame * denominator) / numerator;
  }

  frameAt(time: number): number {
    return Math.round(time / this.timeOf(1));
  }

  get frameCount(): number {
    return this.frameAt(this.clip.value?.duration ?? 0);
  }

  pause(): void {
    cancelAnimationFrame(this.request);
    this.playing.value = false;
  }

  seek(time: number): void {
    batch(() => {
      this.pause();
      this.seconds.value = time;
    });
  }

  /** The playhead follows the clock, and loops. Frames that cannot keep up are skipped. */
  togglePlay(): void {
    if (this.playing.value || this.frameCount === 0) {
      this.pause();
      return;
    }
    const from = this.frameAt(this.seconds.value) < this.frameCount - 1 ? this.seconds.value : 0;
    const started = performance.now();
    const tick = (): void => {
      if (this.frameCount === 0) this.seek(0);
      else {
        this.seconds.value = this.timeOf(
          this.frameAt(from + (performance.now() - started) / 1000) % this.frameCount,
        );
        this.request = requestAnimationFrame(tick);
      }
    };
    batch(() => {
      this.reset();
      this.playing.value = true;
      tick();
    });
  }

  move(step: Move, begins = true): void {
    if (!this.canExplore.value) return;
    this.pause();
    this.pending.push({ move: step, begins });
    this.screen.shift(step);
    if (this.pending.length === 1)
      void this.inTurn(() => this.sendMoves()).then((isDone) => isDone || this.dropPending());
  }

  /** Goes to another place, or back to the scene's own view. */
  goTo(place: Place | undefined): void {
    batch(() => {
      if (place !== this.place.value) this.remember();
      this.jump(place);
    });
  }

  reset(): void {
    this.goTo(undefined);
  }

  back(): void {
    const places = this.history.value;
    if (places.length === 0) return;
    batch(() => {
      this.jump(places.at(-1));
      this.history.value = places.slice(0, -1);
    });
  }

  pick(spot: Spot): void {
    if (!this.canExplore.value) return;
    this.pause();
    void this.inTurn(async () => {
      this.point.value = await this.source.call('point', { vantage: this.vantage.value, spot });
    });
  }

  private remember(): void {
    this.history.value = [...this.history.value, this.place.value];
  }

  private jump(to: Place | undefined): void {
    this.dropPending();
    if (to === this.place.value) return;
    this.jumps.value = {};
    this.place.value = to;
  }

  private dropPending(): void {
    this.screen.unshift(this.pending.length);
    this.pending = [];
  }

  private async sendMoves(): Promise<void> {
    while (this.pending.length > 0) {
      // Back undoes one gesture at a time, so moves from two gestures are never merged.
      const next = this.pending.findIndex(({ begins }, n) => begins && n > 0);
      const steps = this.pending.slice(0, next < 0 ? undefined : next);
      const move = steps.map((step) => step.move).reduce(compose);
      const moved = await this.source.call('move', { vantage: this.vantage.value, move });
      if (this.pending[0] !== steps[0]) continue;
      this.pending = this.pending.slice(steps.length);
      this.moves += steps.length;
      batch(() => {
        if (steps[0]!.begins) this.remember();
        this.place.value = moved;
      });
    }
  }
}
