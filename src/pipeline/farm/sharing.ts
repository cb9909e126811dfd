/** Which segment a free machine takes, and who is helped by the workers that have none. */
import { endOf, type FrameRange } from '../../clip/segments.js';
import type { Size } from '../../numeric/size.js';
import { now } from '../../runtime/runtime.js';
import { HERE, type Attempts } from './attempts.js';
import type { Farm } from './farm.js';
import { grantChannel, ignore } from './protocol.js';
import type { Grant } from './segment-job.js';

interface Choosable extends FrameRange {
  /** Equal for the segments of one span. Only those can share work. */
  readonly span: unknown;
}

/** The segments, in order, as runs of consecutive ones. */
function runsOf<S extends Choosable>(segments: readonly S[]): S[][] {
  const runs: S[][] = [];
  for (const segment of segments) {
    const last = runs.at(-1)?.at(-1);
    const goesOn = last && endOf(last) === segment.first && last.span === segment.span;
    if (goesOn) runs.at(-1)!.push(segment);
    else runs.push([segment]);
  }
  return runs;
}

/**
 * The segments that a machine should work through, of those that are `free`. A segment that does not follow
 * the machine's last must sample a zoom's first bands again. So the machine goes on at its `next` frame if it
 * can, and otherwise takes as long a run as possible. If another machine is `coming` to the first frame of a
 * run, that one is left the first half.
 */
export function runFor<S extends Choosable>(
  free: readonly S[],
  next: number | undefined,
  coming: ReadonlySet<number>,
): S[] {
  const runs = runsOf(free);
  const own = runs.find(([head]) => head!.first === next);
  if (own) return own;
  return runs
    .map((run) => (coming.has(run[0]!.first) ? run.slice(run.length >> 1) : run))
    .reduce((longest, run) => (run.length > longest.length ? run : longest), []);
}

/** A machine that is rendering a segment. */
export interface Busy {
  readonly threads: number;
  /** The seconds that it has spent on the segment, and the frames that it has finished. */
  readonly seconds: number;
  readonly done: number;
}

/**
 * A helper sends raw pixels through Redis, which takes about 0.01 s for each million. Frames are slow if they
 * take one thread 50 times as long as that.
 */
const SLOW_SECONDS_A_PIXEL = 0.5e-6;
/** A segment's first frames pay for its plan and its first bands, so its pace is taken over at least so many. */
const PACED_FRAMES = 32;

const isSlow = ({ threads, seconds, done }: Busy, pixels: number): boolean =>
  threads * seconds > SLOW_SECONDS_A_PIXEL * pixels * Math.max(done, PACED_FRAMES);

/** The threads of the workers that have no segment: because none is left, or because they can take none. */
export interface Spare {
  readonly idle: number;
  readonly barred: number;
}

/**
 * How many spare threads help each busy machine. Idle workers are spared the traffic if that costs little
 * time: they help with quick frames only while they are more than half of the farm.
 */
export function helpersOf(
  busy: readonly Busy[],
  { idle, barred }: Spare,
  pixels: number,
): number[] {
  const isMostlyIdle = idle > busy.reduce((sum, { threads }) => sum + threads, 0);
  const needy = busy.filter((machine) => isMostlyIdle || isSlow(machine, pixels));
  function share(threads: number, among: readonly Busy[], machine: Busy): number {
    const place = among.indexOf(machine);
    return place < 0 ? 0 : Math.floor((threads + place) / among.length);
  }
  return busy.map((machine) => share(barred, busy, machine) + share(idle, needy, machine));
}

/** Tells each machine that has a segment of a clip how many threads may help it. */
export class Grants {
  private helpers = new Map<string, number>();
  private readonly everHelped = new Set<string>();

  constructor(
    private readonly farm: Farm,
    private readonly attempts: Attempts,
    private readonly clip: string,
    private readonly size: Size,
  ) {}

  /** The coordinator's own runner gets its share at once, and a worker in `answer` to its next pulse. */
  share(spare: Spare): void {
    const { farm, size } = this;
    const busy = this.attempts.moving
      .filter(({ threads }) => threads > 0)
      .map((attempt) => ({ ...attempt, seconds: now() - attempt.started }));
    const shares = helpersOf(busy, spare, size.width * size.height);
    this.helpers = new Map(busy.map(({ machine }, n) => [machine, shares[n]!]));
    if (farm.ownThreads > 0) farm.limitHelp(this.helpers.get(HERE) ?? 0);
  }

  /** A grant may be lost, so it is repeated at each pulse. */
  answer(worker: string): void {
    const grant: Grant = { clip: this.clip, helpers: this.helpers.get(worker) ?? 0 };
    if (grant.helpers > 0) this.everHelped.add(worker);
    if (this.everHelped.has(worker))
      this.farm.state.publish(grantChannel(worker), grant).catch(ignore);
  }
}
