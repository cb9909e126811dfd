/**
 * Finds where notes and drum hits begin, in a stream of spectra. An onset is a rise above all that
 * was heard just before, so a steady sound has none, however its spectrum ripples. Comparing with
 * neighboring pitches too is from Böck and Widmer's SuperFlux (2013).
 */
import { READINGS_A_SECOND, type Sound } from './signals.js';

// Times are counted in readings, of about 10 ms each. A height is the fourth root of a power, which evens out
// loud and quiet notes as a logarithm would, but needs no reference level.

/** A filter sums the bins of about a quarter tone, or one bin where that is wider. */
const FILTER_WIDTH = 0.03;
/** A reading is compared only with readings at least this much older, since their windows overlap. */
const LAG = 2;
/**
 * A height 80 dB below the whole sound is ignored. The start of a fade leaks that much across the spectrum.
 */
const FAINTEST = 0.01;

/**
 * A rise counts once it exceeds `gain` times the earlier height, in the same filter or within `spread` of its
 * pitch.
 */
interface Margin {
  readonly gain: number;
  readonly spread: number;
}

/**
 * A new note rises above the last 0.3 s, which hold a whole cycle of vibrato or of a chord's beating.
 * The margin is wider by `unrest` of a filter's swing above its mean, and by `lowGain` in the
 * lowest bins, since there noise varies the most.
 */
const NOTE = { gain: 1.04, spread: 0.02, unrest: 0.45, meanOver: 10, lowGain: 0.7 };
/** The heights of the last 0.3 s are kept in blocks, so that their maximum is quick to update. */
const MEMORY = { blocks: 4, readings: 8 };
/**
 * A repeated note or hit rises far above the last 50 ms, which hold a whole period of the lowest note. From
 * filter `firstFaded` up, the earlier heights are scaled down as much as the whole sound has faded, so that a
 * repeat after a short rest is detected.
 */
const REPEAT = { gain: 1.6, spread: 0.1, readings: 5, firstFaded: 11, weight: 0.25 };

const PEAK = {
  /** An onset's novelty is the highest within this many readings on each side. */
  reach: 5,
  /** An onset's novelty is at least this share of the whole spectrum's height. */
  leastShare: 0.022,
  /**
   * An onset's novelty and flux are at least these shares of the previous onset's. The thresholds fall by a
   * factor of e in `readings` readings.
   */
  mask: { novelty: 0.14, flux: 0.4, readings: 15 },
  /** A note that is cut off also spreads over the spectrum, but the level after it drops below this share. */
  leastLevel: 0.35,
  /** A faint note after a loud one drops the level as far, but at least this share of its spectrum is new. */
  leastNew: 0.25,
  /** The faintest onset that counts, as a share of the strongest. */
  leastFlux: 0.02,
};
/**
 * Novelty peaks as a note enters the window, up to this many seconds before the note reaches the window's
 * middle.
 */
const LEAD = 0.008;

/** How many readings are kept. Those before the first are silence. */
const HISTORY = 16;

interface Reading {
  readonly heights: Float64Array;
  level: number;
  /** The sum of the heights. */
  total: number;
  /** The rise that no steady sound would have. */
  novelty: number;
  /** The part of the novelty that comes from a sharp attack. */
  attack: number;
  /** The spectral flux: the whole rise, which is used as an onset's strength. */
  flux: number;
}

/** The first bin of each filter, and the end of the last. */
function edgesUpTo(bins: number): Int32Array {
  const edges = [1];
  for (let edge = 1; edge < bins; edges.push(edge))
    edge = Math.min(bins, edge + Math.max(1, Math.round(FILTER_WIDTH * edge)));
  return Int32Array.from(edges);
}

/** The larger of two. Math.max branches, and on a spectrum that takes several times as long. */
const larger = (a: number, b: number): number => (a + b + Math.abs(a - b)) / 2;

/** A filter's height, raised by the share `reach` of the way to its higher neighbor's. */
function widened(heights: Float64Array, filter: number, reach: number): number {
  const own = heights[filter]!;
  const below = filter > 0 ? heights[filter - 1]! : own;
  const above = filter + 1 < heights.length ? heights[filter + 1]! : own;
  return own + reach * (larger(own, larger(below, above)) - own);
}

export class OnsetFinder {
  private readonly edges: Int32Array;
  private readonly noteGains: Float64Array;
  private readonly noteReaches: Float64Array;
  private readonly repeatReaches: Float64Array;
  private readonly fluxWeights: Float64Array;
  private readonly history: Reading[];
  private readonly blocks: Float64Array[];
  /** The maximum of the blocks. */
  private readonly highest: Float64Array;
  private readonly means: Float64Array;
  private readonly noteCeilings: Float64Array;
  private readonly repeatCeilings: Float64Array;
  private count = 0;
  private readonly mask = { novelty: 0, flux: 0 };
  private readonly found = { readings: [] as number[], fluxes: [] as number[] };

  constructor(private readonly bins: number) {
    const edges = (this.edges = edgesUpTo(bins));
    const perFilter = (value: (bin: number, width: number) => number = () => 0): Float64Array =>
      Float64Array.from(edges.subarray(0, -1), (bin, n) => value(bin, edges[n + 1]! - bin));
    const reaches = ({ spread }: Margin): Float64Array =>
      perFilter((bin, width) => Math.min(1, (spread * bin) / width));
    this.noteGains = perFilter((bin) => NOTE.gain * (1 + NOTE.lowGain / (bin * bin)));
    this.noteReaches = reaches(NOTE);
    this.repeatReaches = reaches(REPEAT);
    // High filters are numerous, and without weights they would let a cymbal outweigh a drum.
    this.fluxWeights = perFilter((bin, width) => Math.sqrt(width / (bin + 1)));
    this.history = Array.from({ length: HISTORY }, () => {
      return { heights: perFilter(), level: 0, total: 0, novelty: 0, attack: 0, flux: 0 };
    });
    this.blocks = Array.from({ length: MEMORY.blocks }, () => perFilter());
    this.highest = perFilter();
    this.means = perFilter();
    this.noteCeilings = perFilter();
    this.repeatCeilings = perFilter();
  }

  /** Takes the next reading: the power in each bin, and the overall amplitude. */
  hear(powers: Float64Array, level: number): void {
    const { edges } = this;
    const reading = this.at(this.count);
    reading.level = level;
    for (let filter = 0; filter < reading.heights.length; filter++) {
      let power = 0;
      for (let bin = edges[filter]!; bin < edges[filter + 1]!; bin++) power += powers[bin]!;
      reading.heights[filter] = Math.sqrt(Math.sqrt(power));
    }
    this.updateCeilings();
    this.measureRise(reading);
    if (this.count >= PEAK.reach) this.judge(this.count - PEAK.reach);
    this.count++;
  }

  end(): Sound['onsets'] {
    for (let n = 0; n < PEAK.reach; n++) this.hear(new Float64Array(this.bins), 0);
    const { readings, fluxes } = this.found;
    const least = PEAK.leastFlux * fluxes.reduce((a, b) => Math.max(a, b), 0);
    const heard = Float32Array.from(fluxes.filter((flux) => flux >= least));
    // Equal beats differ in flux by up to a quarter, depending on where they fall between readings.
    const strong = 0.75 * (heard.slice().sort()[Math.round(0.9 * (heard.length - 1))] ?? 0);
    return {
      seconds: Float64Array.from(
        readings.filter((_, n) => fluxes[n]! >= least),
        (n) => (n < LAG ? 0 : n / READINGS_A_SECOND + LEAD),
      ),
      strengths: heard.map((flux) => Math.min(1, flux / strong)),
    };
  }

  private at(number: number): Reading {
    return this.history[(number + HISTORY) % HISTORY]!;
  }

  /** A filter's ceilings are the greatest heights that it has had recently. */
  private updateCeilings(): void {
    const { count, blocks, highest, means, noteCeilings, repeatCeilings } = this;
    const latest = this.at(count - LAG).heights;
    const block = blocks[Math.floor(count / MEMORY.readings) % MEMORY.blocks]!;
    if (count % MEMORY.readings === 0) {
      block.fill(0);
      highest.fill(0);
      for (const heights of blocks) raise(highest, heights);
    }
    raise(block, latest);
    raise(highest, latest);
    for (let filter = 0; filter < means.length; filter++) {
      means[filter]! += (latest[filter]! - means[filter]!) / NOTE.meanOver;
      noteCeilings[filter] =
        highest[filter]! + NOTE.unrest * larger(0, highest[filter]! - means[filter]!);
    }

    repeatCeilings.set(latest);
    for (let age = LAG + 1; age <= REPEAT.readings; age++)
      raise(repeatCeilings, this.at(count - age).heights);
  }

  /** The lowest or highest level among `readings` readings, counting back from reading number `first`. */
  private levelOf(
    choose: (a: number, b: number) => number,
    first: number,
    readings: number,
  ): number {
    let level = this.at(first).level;
    for (let age = 1; age < readings; age++) level = choose(level, this.at(first - age).level);
    return level;
  }

  private measureRise(reading: Reading): void {
    const { noteCeilings, noteGains, noteReaches, repeatCeilings, repeatReaches } = this;
    const latest = this.count - LAG;
    const earlier = this.at(latest).heights;
    const loudest = this.levelOf(Math.max, latest, REPEAT.readings);
    const fade = loudest > 0 ? Math.sqrt(this.levelOf(Math.min, latest, 2) / loudest) : 1;
    const faintest = FAINTEST * Math.sqrt(reading.level);
    let total = 0;
    let newNotes = 0;
    let attack = 0;
    let flux = 0;
    for (let filter = 0; filter < earlier.length; filter++) {
      const height = reading.heights[filter]!;
      total += height;
      if (height <= earlier[filter]!) continue;
      flux += this.fluxWeights[filter]! * (height - earlier[filter]!);
      const note = noteGains[filter]! * widened(noteCeilings, filter, noteReaches[filter]!);
      const gain = filter < REPEAT.firstFaded ? REPEAT.gain : REPEAT.gain * fade;
      const repeat = gain * widened(repeatCeilings, filter, repeatReaches[filter]!);
      newNotes += larger(0, height - larger(faintest, note));
      attack += REPEAT.weight * larger(0, height - larger(faintest, repeat));
    }
    reading.total = total;
    reading.novelty = newNotes + attack;
    reading.attack = attack;
    reading.flux = flux;
  }

  /** Records the reading with this number if it is an onset. */
  private judge(number: number): void {
    const { novelty, attack, total, flux } = this.at(number);
    const { mask } = this;
    mask.novelty *= 1 - 1 / PEAK.mask.readings;
    mask.flux *= 1 - 1 / PEAK.mask.readings;
    // The first cycle of a vibrato has as much novelty as a note, so just after an onset only an attack
    // counts.
    const counted = novelty > mask.novelty ? novelty : attack;
    if (counted <= PEAK.leastShare * total || flux < mask.flux) return;
    for (let other = number - PEAK.reach; other <= number + PEAK.reach; other++)
      if (this.at(other).novelty > novelty) return;
    if (this.isEnding(number)) return;
    mask.novelty = PEAK.mask.novelty * novelty;
    mask.flux = PEAK.mask.flux * flux;
    this.found.readings.push(number);
    this.found.fluxes.push(flux);
  }

  private isEnding(number: number): boolean {
    // These are the nearest readings whose windows lie wholly before this one, and wholly after.
    const before = this.at(number - 3);
    const after = this.at(number + 4);
    if (after.level >= PEAK.leastLevel * this.levelOf(Math.max, number - 3, 3)) return false;
    const risen = after.heights.reduce(
      (sum, height, filter) => sum + larger(0, height - before.heights[filter]!),
      0,
    );
    return risen <= PEAK.leastNew * after.total;
  }
}

function raise(ceilings: Float64Array, heights: Float64Array): void {
  for (let n = 0; n < ceilings.length; n++) ceilings[n] = larger(ceilings[n]!, heights[n]!);
}
