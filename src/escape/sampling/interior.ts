/**
 * The Mariani–Silver method. A polynomial's set has no holes, so a box whose whole rim is in the set lies
 * wholly in the set. Its orbits, which are the costliest of all, need not be followed.
 */
import type { Arena } from '../../kernel/backends/arena.js';
import { LIST_ITEMS } from '../../kernel/language/structures.js';
import type { Field } from '../../kernel/measures/measurer.js';
import { allocateField, type Follow, type Samples } from './sampler.js';

/** A range of rows and columns of a patch's samples, with inclusive ends. */
type Box = readonly [top: number, bottom: number, left: number, right: number];

/** A first, sparse test of a patch follows one in this many samples of its rim. */
const GLANCE = 8;
/**
 * A box is cut in four while its sides are longer than `side`, and at least `share` of its rim is in the set.
 */
const CUT = { side: 4, share: 0.2 };

function rimOf([top, bottom, left, right]: Box, columns: number, step = 1): number[] {
  const rim: number[] = [];
  for (let column = left; column <= right; column += step)
    rim.push(top * columns + column, bottom * columns + column);
  for (let row = top + step; row < bottom; row += step)
    rim.push(row * columns + left, row * columns + right);
  return rim;
}

function halvesOf(from: number, to: number): [number, number][] {
  const middle = (from + to) >> 1;
  if (to - from <= CUT.side) return [[from, to]];
  return [
    [from, middle],
    [middle, to],
  ];
}

function quartersOf([top, bottom, left, right]: Box): Box[] {
  const parts: Box[] = [];
  for (const [first, last] of halvesOf(top, bottom))
    for (const [from, to] of halvesOf(left, right)) parts.push([first, last, from, to]);
  return parts.length > 1 ? parts : [];
}

function shareInside({ channels: counts }: Samples, places: readonly number[]): number {
  let inside = 0;
  for (const place of places) if (counts[place] === Infinity) inside++;
  return inside / places.length;
}

/**
 * Scratch space for this thread's current patch: which samples are chosen or already known, and the index in
 * the patch of each chosen sample.
 */
const [isTaken, places] = [new Uint8Array(LIST_ITEMS), new Int32Array(LIST_ITEMS)];

export class InteriorSkipper {
  private readonly field: Field;
  private readonly u: Float32Array;
  private readonly v: Float32Array;
  private chosen = 0;

  constructor(
    arena: Arena,
    private readonly channels: number,
  ) {
    this.field = allocateField(arena, LIST_ITEMS, channels);
    [this.u, this.v] = [arena.floats(LIST_ITEMS), arena.floats(LIST_ITEMS)];
  }

  /** Has the effect of `follow` on a grid of samples in rows of `columns`, but skips boxes inside the set. */
  run(samples: Samples, columns: number, follow: Follow): void {
    let boxes: Box[] = [[0, samples.count / columns - 1, 0, columns - 1]];
    isTaken.fill(0, 0, samples.count);
    const glance = rimOf(boxes[0]!, columns, GLANCE);
    for (const place of glance) this.choose(place);
    this.followChosen(samples, follow);
    if (shareInside(samples, glance) === 0) return void follow(samples);

    while (boxes.length > 0) {
      const rims = boxes.map((box) => rimOf(box, columns));
      for (const rim of rims) for (const place of rim) this.choose(place);
      this.followChosen(samples, follow);
      const mixed: Box[] = [];
      boxes.forEach((box, n) => {
        const share = shareInside(samples, rims[n]!);
        if (share === 1) fillInside(samples, columns, box);
        else if (share >= CUT.share) mixed.push(...quartersOf(box));
      });
      boxes = mixed;
    }
    for (let place = 0; place < samples.count; place++) this.choose(place);
    this.followChosen(samples, follow);
  }

  private choose(place: number): void {
    if (!isTaken[place]) places[this.chosen++] = place;
    isTaken[place] = 1;
  }

  private followChosen(samples: Samples, follow: Follow): void {
    const { u, v, chosen: count } = this;
    const { channels, channelPitch } = this.field;
    const { shiftU, shiftV } = samples;
    this.chosen = 0;
    for (let n = 0; n < count; n++) {
      u[n] = samples.u[places[n]!]!;
      v[n] = samples.v[places[n]!]!;
    }
    follow({ count, u, v, shiftU, shiftV, channels, channelPitch });
    for (let channel = 0; channel < this.channels; channel++) {
      const [from, to] = [channel * channelPitch, channel * samples.channelPitch];
      for (let n = 0; n < count; n++) samples.channels[to + places[n]!] = channels[from + n]!;
    }
  }
}

function fillInside(
  { channels: counts }: Samples,
  columns: number,
  [top, bottom, left, right]: Box,
): void {
  for (let row = top; row <= bottom; row++) {
    for (let place = row * columns + left; place <= row * columns + right; place++) {
      counts[place] = Infinity;
      isTaken[place] = 1;
    }
  }
}
