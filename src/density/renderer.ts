/**
 * Density pictures, for the engine:
 *
 *     survey ─▶ ranges of samples ─▶ hits, of a frame and its neighbors or of plates ─▶ developed colors
 *                                                                probes ─▶ exposure ─┘
 */
import type { Source } from '../engine/compositor.js';
import { Node } from '../engine/node.js';
import type { Renderer, Span, Subject } from '../engine/renderer.js';
import type { Size } from '../numeric/size.js';
import {
  DEVELOPED,
  FETCHED,
  hitsOf,
  inTimeOrder,
  type Developed,
  type Developing,
} from './developed.js';
import type { Exposure } from './exposure.js';
import { meteringOf } from './glide.js';
import { EXPOSURE, SURVEY, type Exposed } from './hit-nodes.js';
import { densityBytes, densityExcess, whyDensityIsFlat } from './limits.js';
import { forecast } from './noise/forecast.js';
import type { DensityPicture } from './picture.js';
import { fadeAt, platesFor, type Plate } from './plates/plan.js';
import { filmLength } from './plot/unfold.js';
import {
  densitySurroundings,
  reduced,
  type DensitySurroundings,
  type Surveyed,
} from './surroundings.js';

type DensitySubject = Subject<DensityPicture, DensitySurroundings>;

function developingOf(
  { value, surroundings }: DensitySubject,
  size: Size,
): Omit<Developing, 'formats'> {
  const probes = surroundings.probes.map(({ weight, value: probe }) => ({
    weight,
    value: meteringOf(probe, size),
  }));
  return { picture: value, size, probes };
}

function exposedOf(
  { value, surroundings }: DensitySubject,
  size: Size,
): Pick<Developed, 'own' | 'neighbors'> {
  const { surveyed = value, neighbors = [], isDenoised = false } = surroundings;
  const exposed = (one: Surveyed): Exposed => ({
    picture: one.picture,
    size,
    survey: new Node(SURVEY, { picture: one.surveyed, size }),
    isDenoised,
  });
  return {
    own: exposed({ picture: value, surveyed }),
    neighbors: neighbors.map(({ weight, value: [before, after] }) => ({
      weight,
      value: [exposed(before), exposed(after)],
    })),
  };
}

const exposedPlate = ({ picture, size, isDenoised }: Plate): Exposed => ({
  picture,
  size,
  survey: new Node(SURVEY, { picture, size }),
  isDenoised,
  isPlate: true,
});

const filmBytes = ({ picture, size }: Pick<Exposed, 'picture' | 'size'>): number =>
  filmLength(picture, size) * Float32Array.BYTES_PER_ELEMENT;

const filmsOf = (all: readonly Exposed[]): ReturnType<Source['samples']> =>
  all.map((one) => ({ name: hitsOf(one).key, bytes: filmBytes(one) }));

/** A frame's sums, its film and the halves that measure its noise take about as much as this many films. */
const WORKING_FILMS = 4;

function ownSource(subject: DensitySubject & { isAlone: boolean }, size: Size): Source {
  const inputs = { ...developingOf(subject, size), ...exposedOf(subject, size) };
  return {
    node: (formats) => new Node(DEVELOPED, { ...inputs, formats }),
    samples: () => filmsOf(inTimeOrder(inputs)),
    workingBytes: WORKING_FILMS * filmBytes(inputs.own),
    shares: () => [
      ...inputs.probes.map(({ value }) => value),
      // A cross-fade may have too many pictures to hold the hits of them all.
      ...inTimeOrder(inputs).flatMap((one) => [
        one.survey,
        ...(subject.isAlone ? [hitsOf(one)] : []),
      ]),
    ],
  };
}

/** `plates` are the first plate that the frame uses, and those after it. */
function fetchedSource(
  subject: DensitySubject & { frame: number },
  size: Size,
  plates: readonly Plate[],
): Source {
  const [first, second] = plates as [Plate, Plate?];
  const fade = second && second.first <= subject.frame ? fadeAt(subject.frame, first, second) : 0;
  const weights = fade > 0 ? [1 - fade, fade] : [1];
  const exposed = plates.slice(0, weights.length + 1).map(exposedPlate);
  const inputs = {
    ...developingOf(subject, size),
    plates: weights.map((weight, n) => ({ weight, value: exposed[n]! })),
    upcoming: exposed[weights.length]?.survey,
  };
  const used = exposed.slice(0, weights.length);
  return {
    node: (formats) => new Node(FETCHED, { ...inputs, formats }),
    samples: () => filmsOf(used),
    workingBytes: filmBytes(inputs),
    shares: () => [
      ...inputs.probes.map(({ value }) => value),
      ...exposed.map(({ survey }) => survey),
      ...used.map(hitsOf),
    ],
  };
}

/** The plates of a span. Only a frame's sole picture takes part. */
export function platesOf(
  { subjects, frames, size }: Pick<Span<DensityPicture, unknown>, 'subjects' | 'frames' | 'size'>,
  gpuBytes?: number,
): Plate[] {
  const pictures = new Array<DensityPicture | undefined>(frames).fill(undefined);
  for (const { frame, isAlone, value } of subjects) if (isAlone) pictures[frame] = value;
  return platesFor(pictures, size, gpuBytes);
}

export const densityRenderer: Renderer<DensityPicture, DensitySurroundings> = {
  savesStills: true,
  reduced,
  surroundings: densitySurroundings,
  async settle(span, { machines }) {
    const { subjects, size } = span;
    const mayShare = span.mayReuse && span.frames > 1;
    // A farm has no device of its own, so all its machines plan alike.
    const capacity = span.share * (machines.device?.heap.capacity ?? Infinity);
    const gpuBytes = mayShare && (await machines.usesGpu?.()) ? capacity : undefined;
    const plates = mayShare ? platesOf(span, gpuBytes) : [];
    let passed = 0;
    /** For each subject, the first plate that it uses and the two after that. Empty if it uses none. */
    const ahead = subjects.map(({ frame }) => {
      while (plates[passed] && plates[passed]!.last < frame) passed++;
      return (plates[passed]?.first ?? Infinity) <= frame ? plates.slice(passed, passed + 3) : [];
    });
    return {
      pictures: subjects.map(({ value }) => value),
      plan: () =>
        subjects.map((subject, n) =>
          ahead[n]!.length > 0 ? fetchedSource(subject, size, ahead[n]!) : ownSource(subject, size),
        ),
      forecast(context) {
        const exposures = subjects.flatMap((subject, n) => {
          if (!span.needsWork(subject.frame) || subject.value.sampling.noise === null) return [];
          const [plate] = ahead[n]!;
          return plate ? exposedPlate(plate) : exposedOf(subject, size).own;
        });
        return forecast(
          [...new Map(exposures.map((one) => [hitsOf(one).key, one])).values()],
          context,
        );
      },
    };
  },
  isBegun(subject, size, { memory }) {
    const { key } = new Node(EXPOSURE, exposedOf(subject, size).own);
    const kept = memory.find(EXPOSURE, ({ node }) => node.key === key);
    return Boolean((kept?.value as Exposure | undefined)?.samples);
  },
  // The frame's size does not bound a survey's time.
  mostWork: () => Infinity,
  wholeBytes: densityBytes,
  excess: densityExcess,
  whyFlat: whyDensityIsFlat,
};
