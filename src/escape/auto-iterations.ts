/** Raises `iterations: auto` until almost no part of a picture is wrongly shown as inside. */
import { mapAtOnce } from '../engine/concurrency.js';
import { Node, savedWithSamples, type NodeKind, type RenderContext } from '../engine/node.js';
import { grouped } from '../messages/wording.js';
import { pow } from '../numeric/pow.js';
import { sizeText, type Size } from '../numeric/size.js';
import type { Weighted } from '../numeric/weighted.js';
import { dynamicsKey } from '../picture/picture.js';
import { liesInside } from '../picture/view-error.js';
import { mostSteps, requestOf } from './deep/request.js';
import { affordableLimit, referencesOf, workOn } from './deep/sharing.js';
import type { EscapeWork } from './jobs.js';
import { ESCAPE_LIMITS, type EscapePicture } from './picture.js';
import type { IterationProbe } from './sampling/sample-points.js';

/** The length of reference orbit that every map supports. */
const MAX_STEPS = ESCAPE_LIMITS.blaSteps;
/** One probe point per `pixels` pixels, within bounds, so that the probe costs little beside the render. */
const POINTS = { pixels: 48, least: 512, most: 4096 };
/** While no point escapes, only this many points are probed to find a limit at which some do. */
const SCOUTS = 64;
/** The share of points that may escape past the limit: `allowed` before it is raised, and `left` after. */
const LATE = { allowed: 0.0045, left: 0.003 };
/** With at most this share of the points undecided, the search ends. */
const FEW = 0.001;
/** With more than this share undecided, one round with few escapes may be only a gap in the counts. */
const MANY = 0.05;
const GROWTH = 4;
/** Points that stay undecided may take at most this many times the work of the rest. */
const MOST_WASTE = 4;
/** The limit is set this far past the counts that the points had. */
const MARGIN = 1.2;

/** What the search for a limit has found. */
interface Finding {
  /** The factor by which to multiply the picture's iterations, and the cap on the product. */
  readonly factor: number;
  readonly most: number;
  /** The share of the points that were left undecided because the cap was too low. */
  readonly stranded: number;
}

/** Searches for the limit that one picture needs, by probing it with ever higher ones. */
class LimitSearch {
  /** The limit of the next round, or 0 once there is no need of one. */
  limit: number;
  private readonly counts: number[] = [];
  private readonly total: number;
  private open: Int32Array;
  private scouting = false;
  private fruitless = 0;
  private undecided = 0;
  private most = MAX_STEPS;
  private stranded = 0;

  constructor(
    readonly picture: EscapePicture,
    { width, height }: Size,
  ) {
    this.total = Math.max(
      POINTS.least,
      Math.min(POINTS.most, Math.round((width * height) / POINTS.pixels)),
    );
    this.open = Int32Array.from({ length: this.total }, (_, n) => n);
    this.limit = picture.dynamics.iterations;
  }

  get points(): Int32Array {
    return this.scouting ? this.open.subarray(0, SCOUTS) : this.open;
  }

  get finding(): Finding {
    return { factor: this.factor, most: this.most, stranded: this.stranded };
  }

  /** The factor by which to raise the iterations, rounded up to a quarter of an octave. */
  private get factor(): number {
    const { iterations } = this.picture.dynamics;
    const late = this.counts.filter((count) => count > iterations).sort((a, b) => b - a);
    if (late.length <= LATE.allowed * this.total) return 1;
    const needed = late
      .slice(Math.floor(LATE.left * this.total) - 1)
      .find((limit) => this.isWorth(limit));
    return needed ? pow(2, Math.ceil(4 * Math.log2((MARGIN * needed) / iterations)) / 4) : 1;
  }

  /**
   * Whether a limit is worth its cost. Every chaotic orbit runs to the limit, and a few late escapes do not
   * justify that work.
   */
  private isWorth(limit: number): boolean {
    const useful = this.counts.reduce((sum, count) => (count <= limit ? sum + count : sum), 0);
    return (
      this.undecided * limit <=
      MOST_WASTE * (useful + this.undecided * this.picture.dynamics.iterations)
    );
  }

  hear({ counts, undecided }: IterationProbe, work: EscapeWork): void {
    const escaped = counts.filter(Number.isFinite);
    if (this.scouting && escaped.length > 0) {
      this.scouting = false;
      return;
    }
    const share = undecided / (this.scouting ? counts.length : this.total);
    if (!this.scouting) this.open = this.open.filter((_, n) => counts[n] === Infinity);
    this.counts.push(...escaped);
    this.undecided = undecided;
    this.scouting = this.counts.length === 0;
    // Chaotic orbits may never escape, so the search gives up once almost no undecided point escapes.
    this.fruitless =
      this.scouting || escaped.length > Math.max(FEW * this.total, MANY * undecided)
        ? 0
        : this.fruitless + 1;
    const isOpen =
      share > FEW &&
      this.fruitless <= Number(share > MANY) &&
      !(this.scouting && liesInside(this.picture, work.size));
    if (isOpen && this.limit >= MAX_STEPS)
      this.most = Math.max(this.limit, affordableLimit(work, share));
    const goesOn = isOpen && (this.limit < MAX_STEPS || MARGIN * this.limit < this.most);
    if (isOpen && !goesOn) [this.stranded, this.most] = [share, this.limit];
    this.limit = goesOn ? Math.min(this.most, GROWTH * this.limit) : 0;
  }
}

async function probeInParts(
  context: RenderContext,
  work: EscapeWork,
  points: Int32Array,
  parts: number,
): Promise<IterationProbe> {
  const each = Math.ceil(points.length / parts);
  const taken = await Promise.all(
    Array.from({ length: Math.ceil(points.length / each) }, (_, n) =>
      context.run<'iterationProbe'>({
        kind: 'iterationProbe',
        ...work,
        points: points.slice(n * each, (n + 1) * each),
      }),
    ),
  );
  const counts = new Float64Array(points.length);
  taken.forEach((part, n) => counts.set(part.counts, n * each));
  return { counts, undecided: taken.reduce((sum, { undecided }) => sum + undecided, 0) };
}

const withIterations = (picture: EscapePicture, iterations: number): EscapePicture => ({
  ...picture,
  dynamics: { ...picture.dynamics, iterations },
});

/** Runs all the pictures' searches round by round, so that deep pictures share their reference orbits. */
async function runSearches(
  searches: readonly LimitSearch[],
  size: Size,
  context: RenderContext,
): Promise<void> {
  const { machines } = context;
  for (let open = searches; open.length > 0; open = open.filter(({ limit }) => limit > 0)) {
    const pictures = open.map(({ picture, limit }) => withIterations(picture, limit));
    const references = referencesOf(pictures, size, context);
    // A still has only one probe frame, so its points are split among the threads.
    const parts = Math.max(1, Math.floor(machines.threads / open.length));
    await mapAtOnce(
      open.entries(),
      () => 2 * machines.threads,
      async ([n, search]) => {
        const work = await workOn(pictures[n]!, size, references[n], context);
        search.hear(await probeInParts(context, work, search.points, parts), work);
      },
    );
  }
}

const FINDING: NodeKind<{ picture: EscapePicture; size: Size }, Finding> = {
  name: 'iterations',
  identity: ({ picture, size }) => [
    picture.dynamics,
    picture.view,
    size,
    mostSteps(requestOf(picture, size)),
  ],
  kept: 64,
  isConstant: true,
  outlivesRender: true,
  saving: savedWithSamples,
  batch: ({ size }) => ({ group: sizeText(size) }),
  async computeAll(all, context) {
    const searches = all.map(({ picture, size }) => new LimitSearch(picture, size));
    await runSearches(searches, all[0]!.size, context);
    return searches.map(({ finding }) => finding);
  },
};

const centerOrbitOf = ({ dynamics, view }: EscapePicture): string =>
  JSON.stringify([dynamicsKey(dynamics), view.center]);

function noteStranded(findings: Iterable<Finding>, context: RenderContext): void {
  const [worst] = [...findings].sort((a, b) => b.stranded - a.stranded);
  if (!worst?.stranded) return;
  const percent = Number((100 * worst.stranded).toPrecision(2));
  context.note(
    `iterations: auto stops at ${grouped(worst.most)} here, and leaves about ${percent}% of a picture undecided, which is drawn as inside. State more iterations to go further`,
  );
}

/** A picture, and the probe frames from which its `iterations: auto` is chosen, each with its exponent. */
export interface Probed {
  readonly picture: EscapePicture;
  readonly probes: readonly Weighted<EscapePicture>[];
}

/** The pictures, with `iterations: auto` raised as far as their probe frames require. */
export async function withEnoughIterations(
  all: readonly Probed[],
  size: Size,
  context: RenderContext,
): Promise<EscapePicture[]> {
  const probed = [...new Set(all.flatMap(({ probes }) => probes.map(({ value }) => value)))];
  const findings = await context.use(
    probed.map((picture) => new Node(FINDING, { picture, size })),
    (found) => new Map(probed.map((picture, n) => [picture, found[n]!])),
  );
  noteStranded(findings.values(), context);

  function iterationsOf({ picture, probes }: Probed): number {
    const least = picture.dynamics.iterations;
    const factor = probes.reduce(
      (product, { weight, value }) => product * pow(findings.get(value)!.factor, weight),
      1,
    );
    const wanted = Math.round(least * factor);
    if (wanted <= MAX_STEPS) return wanted;
    // Only at a probe frame's own center is the reference known to end.
    const longest = mostSteps(requestOf(picture, size));
    const limits = probes.map(({ value }) => {
      const { most } = findings.get(value)!;
      return centerOrbitOf(value) === centerOrbitOf(picture) ? most : Math.min(most, longest);
    });
    return Math.max(least, Math.min(wanted, Math.max(...limits)));
  }
  return all.map((one) => withIterations(one.picture, iterationsOf(one)));
}
